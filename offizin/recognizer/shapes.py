"""The sizes of each kind of line network, as a model folder states them."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Size = Annotated[int, Field(ge=1, le=2048)]
Height = Annotated[int, Field(ge=16, le=128)]

FRAME_STEP = 16
"""PyTorch compiles CPU kernels anew for each size that it meets, so sizes come in steps."""


class _Convolutions(BaseModel):
    """Three convolutions over the image, then blocks that each mix neighbouring frames."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    height: Annotated[Height, Field(multiple_of=8)] = 32
    filters: tuple[Size, Size, Size] = (32, 64, 96)
    features: Size = 192
    blocks: Annotated[int, Field(ge=1, le=32)] = 5
    reach: Annotated[int, Field(ge=1, le=16)] = 4
    """Frames that a block sees on either side."""

    @property
    def stride(self) -> int:
        """Columns of the scaled line for each frame of output."""
        return 4


class ConvolutionalShape(_Convolutions):
    kind: Literal["convolutional"] = "convolutional"


class TransformerShape(_Convolutions):
    """The same, then layers of self-attention, and a decoder."""

    kind: Literal["transformer"] = "transformer"
    heads: Literal[1, 2, 4, 8] = 4
    encoders: Annotated[int, Field(ge=1, le=24)] = 2
    decoders: Annotated[int, Field(ge=1, le=24)] = 2
    ctc_share: Annotated[float, Field(ge=0, le=1)] = 0.5
    """In choosing each symbol. At 0 the decoder reads alone."""


class TesseractShape(BaseModel):
    """In Tesseract's notation, `[1,48,0,1 Ct3,3,16 Mp3,3 Lfys64 Lfx96 Lrx96 Lfx384 O1c1]`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Literal["tesseract"] = "tesseract"
    height: Height = 48
    filters: Size = 16
    column_states: Size = 64
    states: tuple[Size, Size, Size] = (96, 96, 384)

    @property
    def stride(self) -> int:
        return 3


class CnnLstmShape(BaseModel):
    """3 x 3 convolutions, each with ReLU and pooling, then bidirectional LSTMs."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Literal["cnn-lstm"] = "cnn-lstm"
    height: Height = 48
    filters: Annotated[tuple[Size, ...], Field(min_length=1, max_length=4)] = (40, 60)
    states: Annotated[tuple[Size, ...], Field(min_length=1, max_length=6)] = (200,)
    dropout: Annotated[float, Field(ge=0, lt=1)] = 0.5

    @property
    def stride(self) -> int:
        """Only the first two poolings narrow the line, since CTC needs a few frames a letter."""
        return 2 ** min(len(self.filters), 2)


AnyShape = ConvolutionalShape | TransformerShape | TesseractShape | CnnLstmShape
Shape = Annotated[AnyShape, Field(discriminator="kind")]
