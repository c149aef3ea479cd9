"""Training one network in several processes, on one machine or on several."""

import logging
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import torch
from torch import distributed

from offizin.errors import InputError
from offizin.runtime.devices import choose_device
from offizin.workers import available_cores, run_together

_DEFAULT_PORT = "29500"


@dataclass(frozen=True)
class Ranks:
    """`devices` processes on each of `nodes` machines."""

    device: str = "auto"
    devices: int = 1
    nodes: int = 1

    def __post_init__(self) -> None:
        if min(self.devices, self.nodes) < 1:
            raise InputError(f"--devices is {self.devices} and --nodes {self.nodes}. Give 1 or more.")
        place = choose_device(self.device)
        if place.index is not None and self.count > 1:
            raise InputError(f"--device {self.device} is one GPU. Give cuda, and set CUDA_VISIBLE_DEVICES.")
        if place.type == "cuda" and self.devices > torch.cuda.device_count():
            raise InputError(f"--devices is {self.devices}, but there are fewer GPUs. Lower it.")
        if self.nodes > 1 and not ("MASTER_ADDR" in os.environ and 0 <= self.node < self.nodes):
            raise InputError(
                f"--nodes is {self.nodes}. Start the command on each, with MASTER_ADDR naming the first, "
                "and with NODE_RANK from 0 unless Slurm starts it."
            )

    @property
    def count(self) -> int:
        return self.devices * self.nodes

    @property
    def on_gpu(self) -> bool:
        return choose_device(self.device).type == "cuda"

    @property
    def node(self) -> int:
        stated = os.environ.get("NODE_RANK") or os.environ.get("SLURM_NODEID", "")
        return 0 if self.nodes == 1 else int(stated) if stated.isdecimal() else -1

    def run(self, train: Callable[[int], None]) -> None:
        """Call `train` with each of this machine's ranks, in processes that are joined for Lightning."""
        with TemporaryDirectory(prefix="offizin-") as temporary:
            join = partial(self._join, train, Path(temporary, "meeting"), logging.getLogger("offizin").level)
            run_together(join, range(self.devices))

    def _join(self, train: Callable[[int], None], meeting: Path, log_level: int, local_rank: int) -> None:
        rank = self.node * self.devices + local_rank
        os.environ.update(LOCAL_RANK=str(local_rank), NODE_RANK=str(self.node))
        os.environ.setdefault("MASTER_PORT", _DEFAULT_PORT)
        if self.nodes == 1:  # nothing then listens on the network
            loopback = "lo0" if sys.platform == "darwin" else "lo"
            os.environ.update(GLOO_SOCKET_IFNAME=loopback, NCCL_SOCKET_IFNAME=loopback)
        logging.getLogger("offizin").addHandler(logging.StreamHandler())
        logging.getLogger("offizin").setLevel(logging.ERROR if rank else log_level)
        torch.set_num_threads(max(available_cores() // self.devices, 1))
        address = meeting.as_uri() if self.nodes == 1 else "env://"
        distributed.init_process_group(
            "nccl" if self.on_gpu else "gloo", address, world_size=self.count, rank=rank
        )
        train(rank)
        distributed.barrier()
        distributed.destroy_process_group()
