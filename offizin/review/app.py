"""The routes."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from offizin.errors import InputError, OffizinError
from offizin.fonts import list_signs, load_font
from offizin.review.edits import Edit
from offizin.review.folder import ChangedMeanwhileError, Folder, NoSuchPageError
from offizin.review.guard import Guard, refusal
from offizin.review.prediction import Predictor

_STATIC = Path(__file__).parent / "static"
_LARGEST_IMAGE = 256 * 2**20
_STATUS: dict[type, int] = {NoSuchPageError: 404, ChangedMeanwhileError: 409, InputError: 400}
_LETTERS = {
    **{"ſ": "long s", "⸗": "double hyphen", "ꝛ": "round r", "\u0364": "small e above", "—": "dash"},
    **{"„": "opening quotes", "“": "closing quotes", "½": "half", "¼": "quarter", "¾": "three quarters"},
}


def create_app(folder: Folder, token: str, model: Path | str | None = None) -> FastAPI:
    app = FastAPI(title="Offizin review", openapi_url=None)
    app.middleware("http")(Guard(token))
    predictor = Predictor(model)

    @app.exception_handler(OffizinError)
    def explain(_: Request, error: OffizinError) -> Response:
        return refusal(_STATUS.get(type(error), 500), str(error))

    @app.exception_handler(RequestValidationError)
    def explain_request(_: Request, error: RequestValidationError) -> Response:
        fault = error.errors()[0]
        return refusal(422, f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}.")

    @app.get("/api/pages")
    def pages() -> list[dict[str, Any]]:
        return [asdict(summary) for summary in folder.summaries()]

    @app.get("/api/page")
    def page(name: str) -> dict[str, Any]:
        return folder.open(name)

    @app.put("/api/page")
    def save(name: str, edit: Edit) -> dict[str, str]:
        return {"version": folder.save(name, edit)}

    @app.get("/api/scan")
    def scan(name: str) -> Response:
        # Every line shows a part of the same picture, which must be fetched only once.
        return Response(
            folder.scan(name), media_type="image/jpeg", headers={"Cache-Control": "private, max-age=60"}
        )

    @app.get("/api/palette")
    def palette() -> list[tuple[str, str]]:
        return [*_LETTERS.items(), *list_signs()]

    @app.get("/api/signs.ttf")
    def signs() -> Response:
        return FileResponse(load_font("order-signs").path, media_type="font/ttf")

    @app.post("/api/predict")
    async def predict(request: Request, name: Annotated[str, Query(alias="format")] = "json") -> Response:
        content = bytearray()
        async for chunk in request.stream():
            content += chunk
            if len(content) > _LARGEST_IMAGE:
                raise HTTPException(413, f"The image has more than {_LARGEST_IMAGE >> 20} MB. Post a JPEG.")
        answer, media_type = await run_in_threadpool(predictor.predict, bytes(content), name)
        return Response(answer, media_type=media_type)

    app.mount("/", StaticFiles(directory=_STATIC, html=True))
    return app
