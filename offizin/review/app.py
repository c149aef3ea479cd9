"""The routes."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import Body, FastAPI, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, Field

from offizin.errors import InputError, OffizinError
from offizin.fonts import load_font
from offizin.page import Image, Line
from offizin.page.model import Warp
from offizin.page.turns import turned_image
from offizin.review.adapt_loop import AdaptLoop
from offizin.review.changes import Changes
from offizin.review.checked_fields import CheckedFields
from offizin.review.concordance import Concordance
from offizin.review.edits import Edit, LineEdit, editable_line
from offizin.review.folder import ChangedMeanwhileError, Folder, NoSuchPageError
from offizin.review.guard import Guard, refusal
from offizin.review.palette import palette
from offizin.review.pictures import Pictures
from offizin.review.rereading import new_reading
from offizin.scans.pose import Pose

_STATIC = Path(__file__).parent / "static"
_LARGEST_IMAGE = 256 * 2**20
_STATUS: dict[type, int] = {NoSuchPageError: 404, ChangedMeanwhileError: 409, InputError: 400}


class Replacement(BaseModel):
    version: str
    action: Literal["turn", "read", "restore"]
    kept: str | None = None
    """The version to restore, as an earlier replacement named it. None is the machine's reading."""


class Lines(BaseModel):
    width: int = Field(gt=0, le=50_000)
    height: int = Field(gt=0, le=50_000)
    turn: int = 0
    lines: list[LineEdit] = Field(max_length=200)
    """In the coordinates of the scan after its quarter turns."""

    def plain(self) -> list[Line]:
        if any(len(line.polygon) < 3 for line in self.lines):
            raise InputError("A line without an outline cannot be read. Draw it anew.")
        return [Line(line.polygon, line.text, line.baseline or (), id=line.id) for line in self.lines]


class Entry(BaseModel):
    name: str
    lines: list[Annotated[str, Field(max_length=10_000)]] = Field(max_length=200)
    cells: dict[str, str] | None = None


def create_app(folder: Folder, token: str, model: Path | str | None = None) -> FastAPI:
    loop, pictures = AdaptLoop(folder, model), Pictures(folder)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        loop.stop()

    app = FastAPI(title="Offizin review", openapi_url=None, lifespan=lifespan)
    app.middleware("http")(Guard(token))

    @app.exception_handler(OffizinError)
    def explain(_: Request, error: OffizinError) -> Response:
        return refusal(_STATUS.get(type(error), 500), str(error))

    @app.exception_handler(RequestValidationError)
    def explain_request(_: Request, error: RequestValidationError) -> Response:
        fault = error.errors()[0]
        return refusal(422, f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}.")

    _add_page_routes(app, folder, pictures, loop)
    _add_volume_routes(app, folder, pictures)
    _add_model_routes(app, pictures, loop)
    app.mount("/", StaticFiles(directory=_STATIC, html=True))
    return app


def _add_page_routes(app: FastAPI, folder: Folder, pictures: Pictures, loop: AdaptLoop) -> None:
    @app.get("/api/page")
    def page(name: str) -> dict[str, Any]:
        return folder.open(name)

    @app.put("/api/page")
    def save(name: str, edit: Edit) -> dict[str, str]:
        return {"version": folder.save(name, edit)}

    @app.patch("/api/page")
    def change(name: str, changes: Changes) -> dict[str, Any]:
        return folder.change(name, changes)

    @app.post("/api/page")
    def replace(name: str, wish: Replacement) -> dict[str, str]:
        document = folder.document(name)[0]
        if wish.action == "turn":
            document.turn(90)
            content = document.content()
        elif wish.action == "read":
            content = new_reading(folder, loop.predictor, name, document.page())
        else:
            content = folder.earlier(name, wish.kept)
        return {"kept": folder.replace(name, wish.version, content)}

    @app.get("/api/version")
    def version(name: str) -> dict[str, str]:
        return {"version": folder.version(name)}

    @app.get("/api/scan")
    def scan(name: str, turn: int = 0) -> Response:
        return Response(pictures.scan(name, turn), media_type="image/jpeg")


def _add_volume_routes(app: FastAPI, folder: Folder, pictures: Pictures) -> None:
    concordance, fields = Concordance(folder), CheckedFields(folder.root)

    @app.post("/api/fields")
    def fields_of(entry: Entry) -> dict[str, Any]:
        return fields.of(entry.lines)

    @app.put("/api/fields")
    def keep_fields(entry: Entry) -> None:
        fields.keep(entry.name, entry.lines, entry.cells)

    @app.get("/api/volume")
    def volume() -> dict[str, str]:
        return {"identity": folder.identity}

    @app.get("/api/pages")
    def pages() -> list[dict[str, Any]]:
        ranked = sorted(enumerate(folder.summaries()), key=lambda pair: pair[1].rank)
        return [asdict(summary) | {"place": place} for place, summary in ranked]

    @app.get("/api/hits")
    def hits(
        text: Annotated[str, Query(min_length=1)], whole: bool = False, doubtful: bool = False, skip: int = 0
    ) -> dict[str, Any]:
        return concordance.find(text, whole, doubtful, skip)

    @app.get("/api/doubts")
    def doubts() -> dict[str, list[tuple[str, int]]]:
        return concordance.doubts()

    @app.get("/api/picture")
    def picture(name: str, line: str, start: int = 0, end: int = 0) -> Response:
        place = concordance.locate(name, line, (start, end) if end else None)
        return Response(pictures.part(name, *place), media_type="image/jpeg")


def _add_model_routes(app: FastAPI, pictures: Pictures, loop: AdaptLoop) -> None:
    def upright(name: str, given: Lines) -> tuple[Image, list[Line], Warp]:
        """The scan and the lines with square pixels, and the way back to the browser's."""
        scan = turned_image(pictures.pixels(name, given.width, given.height), given.turn)
        aspect, (height, width) = pictures.pose(name).aspect, scan.shape
        pose = Pose(aspect=1 / aspect if given.turn % 2 else aspect)
        lines = [line.warped(pose.from_scan(width, height)) for line in given.plain()]
        return pose.moved_image(scan), lines, pose.to_scan(width, height, exactly=True)

    @app.get("/api/palette")
    def characters() -> list[tuple[str, str]]:
        return palette(loop.predictor.alphabet)

    @app.get("/api/signs.ttf")
    def signs() -> Response:
        return FileResponse(load_font("order-signs").path, media_type="font/ttf")

    @app.post("/api/lines")
    def read_lines(name: str, given: Lines) -> list[dict[str, Any]]:
        scan, lines, back = upright(name, given)
        loop.predictor.read_lines(scan, lines)
        return [editable_line(line.warped(back)) for line in lines]

    @app.post("/api/letters")
    def doubtful_letters(name: str, given: Lines) -> list[list[int]]:
        return loop.predictor.doubtful_letters(*upright(name, given)[:2])

    @app.post("/api/predict")
    async def predict(request: Request, name: Annotated[str, Query(alias="format")] = "json") -> Response:
        content = bytearray()
        async for chunk in request.stream():
            content += chunk
            if len(content) > _LARGEST_IMAGE:
                raise HTTPException(413, f"The image has more than {_LARGEST_IMAGE >> 20} MB. Post a JPEG.")
        answer, media_type = await run_in_threadpool(loop.predictor.predict, bytes(content), name)
        return Response(answer, media_type=media_type)

    @app.get("/api/adapt")
    def adapting() -> dict[str, Any]:
        return loop.status()

    @app.post("/api/adapt")
    def adapt(minutes: Annotated[float, Body(embed=True, gt=0, le=10_000)]) -> dict[str, Any]:
        loop.adapt(minutes)
        return loop.status()

    @app.delete("/api/adapt")
    def stop() -> dict[str, Any]:
        loop.stop()
        return loop.status()

    @app.post("/api/adapt/read")
    def read_again() -> dict[str, Any]:
        loop.read_again()
        return loop.status()
