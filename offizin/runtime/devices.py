"""Where a network runs, and in which number format. Only a GPU makes `device_name` import PyTorch."""

import ctypes
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from offizin.errors import InputError, MissingDependencyError

if TYPE_CHECKING:
    import torch

PRECISIONS = ("auto", "bf16", "fp32")
_NVIDIA_DRIVERS = ("libcuda.so.1", "nvcuda.dll")
_AMD_DRIVER = Path("/dev/kfd")


def device_name(name: str = "auto") -> str:
    """`cpu`, `cuda` or `cuda:NUMBER`. `auto` is CUDA where there is one, and otherwise the CPU."""
    if name == "auto":
        return "cuda" if count_gpus() else "cpu"
    kind, _, number = name.partition(":")
    if name != "cpu" and (kind != "cuda" or not (name == "cuda" or number.isdecimal())):
        raise InputError(f"There is no device '{name}'. Choose auto, cpu, cuda or cuda:NUMBER.")
    if kind == "cuda" and not find_spec("torch"):
        raise MissingDependencyError("A GPU needs PyTorch. Install the full Offizin, or use --device cpu.")
    if kind == "cuda" and int(number or 0) >= count_gpus():
        raise InputError(f"PyTorch finds no GPU '{name}' on this machine. Use --device cpu.")
    return name


def device_of_worker(name: str, worker: int) -> str:
    """Unless one GPU is named, the workers take them in turn."""
    name = device_name(name)
    return f"cuda:{worker % count_gpus()}" if name == "cuda" else name


def count_gpus() -> int:
    """Those that PyTorch can use."""
    if not _has_gpu_driver() or not find_spec("torch"):
        return 0
    import torch

    return torch.cuda.device_count()


def _has_gpu_driver() -> bool:
    for library in _NVIDIA_DRIVERS:
        with suppress(OSError):
            return bool(ctypes.CDLL(library))
    return _AMD_DRIVER.exists()


def choose_device(name: str = "auto") -> "torch.device":
    import torch

    return torch.device(device_name(name))


def check_precision(precision: str) -> None:
    if precision not in PRECISIONS:
        raise InputError(f"There is no precision '{precision}'. Choose one of {', '.join(PRECISIONS)}.")


def uses_bf16(device: "torch.device", precision: str = "auto") -> bool:
    """`auto` takes bf16 only where the hardware has it: emulated, it is many times slower than fp32."""
    import torch

    check_precision(precision)
    if precision != "auto":
        return precision == "bf16"
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    # PyTorch's public checks also say yes to plain AVX-512, which only emulates it.
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def autocast(device: "torch.device", precision: str = "auto") -> "torch.autocast":
    import torch

    return torch.autocast(device.type, dtype=torch.bfloat16, enabled=uses_bf16(device, precision))
