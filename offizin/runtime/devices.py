"""Where a network runs, and in which number format."""

import torch

from offizin.errors import InputError

PRECISIONS = ("auto", "bf16", "fp32")


def choose_device(name: str = "auto") -> torch.device:
    """`auto` is CUDA where there is one, and otherwise the CPU."""
    if name == "auto":
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    kind, _, number = name.partition(":")
    if name != "cpu" and (kind != "cuda" or not (name == "cuda" or number.isdecimal())):
        raise InputError(f"There is no device '{name}'. Choose auto, cpu, cuda or cuda:NUMBER.")
    if kind == "cuda" and int(number or 0) >= torch.cuda.device_count():
        raise InputError(f"PyTorch finds no GPU '{name}' on this machine. Use --device cpu.")
    return torch.device(name)


def uses_bf16(device: torch.device, precision: str = "auto") -> bool:
    """`auto` takes bf16 only where the hardware has it: emulated, it is many times slower than fp32."""
    if precision not in PRECISIONS:
        raise InputError(f"There is no precision '{precision}'. Choose one of {', '.join(PRECISIONS)}.")
    if precision != "auto":
        return precision == "bf16"
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    # PyTorch's public checks also say yes to plain AVX-512, which only emulates it.
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def autocast(device: torch.device, precision: str = "auto") -> torch.autocast:
    return torch.autocast(device.type, dtype=torch.bfloat16, enabled=uses_bf16(device, precision))
