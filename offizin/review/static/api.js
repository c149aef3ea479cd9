// Requests to the server.

export const CONFLICT = 409;

export const address = (route, query = {}) => `api/${route}?${new URLSearchParams(query)}`;

// An error without a `status` means that the server did not answer.
export async function request(route, query, method = "GET", body = undefined, options = {}) {
  const content = body && { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(address(route, query), { method, ...content, ...options }).catch(() => {
    throw new Error("The server does not answer. Start `offizin review` again, and this page goes on by itself.");
  });
  if (response.ok) return response.json();
  const { error } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(error ?? response.statusText), { status: response.status });
}
