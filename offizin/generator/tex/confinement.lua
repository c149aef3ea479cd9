-- Keeps pages from opening files other than those of this run's folder and of TeX's own tree.
-- Run after the preamble: from LuaTeX 1.18 on, LaTeX itself cannot start under openin_any=p.

local function is_confined(name)
  return type(name) == "string" and name:gsub('"', ""):gsub("^%./", ""):find("^[%w_][%w_.-]*$") ~= nil
end

local function confined(open)
  return function(name, ...)
    if not is_confined(name) then offizin.fonts.fail("a template may not open the file " .. tostring(name)) end
    return open(name, ...)
  end
end

os.setenv("openin_any", "p")
os.setenv = nil
-- TeX Live 2026 ignores openin_any, and Lua heeds it only in some releases.
for _, callback in ipairs({ "find_read_file", "find_data_file", "find_image_file" }) do
  local keep = confined(function(name) return name end)
  luatexbase.add_to_callback(callback, function(first, second) return keep(second or first) end, "offizin")
end
for library, names in pairs({
  [_G] = { "dofile", "loadfile" },
  [io] = { "open", "lines", "input", "output", "loaddata", "savedata" },
  [gzip] = { "open", "lines", "load" },
  [pdfe] = { "open" },
  [zip] = { "open", "openfile" },
}) do
  for _, name in ipairs(names) do
    library[name] = library[name] and confined(library[name])
  end
end
