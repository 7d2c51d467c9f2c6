"""Each model's network and its training steps in PyTorch. Weights go by their names in the ONNX file."""

from typing import Protocol

import numpy as np
import torch
from torch.nn import functional

from networks.noise_bands import FRAMES, NoiseBands, rehearse

WIDTH, LATENT = 128, 8

Tensors = dict[str, torch.Tensor]


def linear(weights: Tensors, name: str, x: torch.Tensor) -> torch.Tensor:
    return x @ weights[f"{name}.weight"] + weights[f"{name}.bias"]


def normalised(weights: Tensors, name: str, x: torch.Tensor) -> torch.Tensor:
    return functional.leaky_relu(functional.layer_norm(x, [WIDTH]) * weights[f"{name}.gain"] + weights[f"{name}.shift"])


def blocks(weights: Tensors, name: str, count: int, x: torch.Tensor) -> torch.Tensor:
    for index in range(count):
        x = normalised(weights, f"{name}.{index}", linear(weights, f"{name}.{index}", x))
    return x


def perceptron(weights: Tensors, name: str, x: torch.Tensor) -> torch.Tensor:
    return linear(weights, f"{name}.2", blocks(weights, name, 2, x))


def stretch(material: Tensors, random: np.random.Generator) -> tuple[int, torch.Tensor]:
    """The first frame of a random stretch of the circle, and all of its frames."""
    count = len(material["gains"])
    start = int(random.integers(count))
    return start, (start + torch.arange(FRAMES, device=material["gains"].device)) % count


class Network(Protocol):
    def __init__(self, weights: Tensors, material: Tensors) -> None: ...

    def stage(self, done: float) -> float:
        """How far through its current stage the training is."""

    def loss(self, done: float, random: np.random.Generator) -> torch.Tensor: ...

    def amplitudes(self, controls: torch.Tensor) -> torch.Tensor:
        """What the ONNX graph gives, with its other inputs at zero."""

    def card(self, card: dict[str, object]) -> dict[str, object]:
        """The card's entries, as training has changed them."""


class NoiseBandNet:
    def __init__(self, weights: Tensors, material: Tensors) -> None:
        self.weights, self.material = weights, material
        self.bands = NoiseBands(1, material["gains"].device)
        self.gru = torch.nn.GRU(weights["gru.weight"].shape[2], WIDTH).to(material["gains"].device)

    def stage(self, done: float) -> float:
        return done

    def amplitudes(self, controls: torch.Tensor) -> torch.Tensor:
        def reordered(gates: torch.Tensor) -> torch.Tensor:
            update, reset, new = gates.chunk(3)
            return torch.cat([reset, update, new])

        weights = self.weights
        encoded = normalised(
            weights, "encoder", controls[..., None] * weights["encoder.weight"] + weights["encoder.bias"]
        )
        gates = [weights["gru.weight"][0], weights["gru.recurrence"][0], *weights["gru.bias"][0].chunk(2)]
        named = dict(
            zip(["weight_ih_l0", "weight_hh_l0", "bias_ih_l0", "bias_hh_l0"], map(reordered, gates), strict=True)
        )
        remembered = torch.func.functional_call(self.gru, named, (encoded.flatten(1),))[0]
        logits = linear(weights, "bands", blocks(weights, "decoder", 3, torch.cat([remembered, controls], 1)))
        return 2 * (np.log(10) * functional.logsigmoid(logits)).clamp(min=-42).exp()

    def rehearsal(self, random: np.random.Generator) -> tuple[torch.Tensor, float]:
        start, frames = stretch(self.material, random)
        amplitudes = self.amplitudes(self.material["controls"][frames]) * self.material["gains"][frames, None]
        return rehearse(self.bands, amplitudes, self.material["samples"], start, random)

    def loss(self, done: float, random: np.random.Generator) -> torch.Tensor:
        return self.rehearsal(random)[0]

    def card(self, card: dict[str, object]) -> dict[str, object]:
        random = np.random.default_rng(0)
        level = np.median([self.rehearsal(random)[1] for _ in range(15)]).clip(0.25, 4)
        return card | {"gain": float(level / self.material["scale"].item()), "losses": []}


class Prove:
    FIRST_STAGE = 0.6

    def __init__(self, weights: Tensors, material: Tensors) -> None:
        self.weights, self.material = weights, material
        self.bands = NoiseBands(8, material["gains"].device)
        # The first stage's encoder is of no use in playing, so the file does not have it.
        for name in [name for name in weights if name.startswith("encoder.")]:
            shape = (material["features"].shape[1], WIDTH) if name == "encoder.0.weight" else weights[name].shape
            start = torch.randn(shape) / (3 * shape[0]) ** 0.5 if name.endswith("weight") else torch.zeros(shape)
            weights[name.replace("encoder", "listener")] = (start + name.endswith("gain")).to(material["gains"].device)

    def stage(self, done: float) -> float:
        first = self.FIRST_STAGE
        return done / first if done < first else (done - first) / (1 - first)

    def decode(self, latents: torch.Tensor) -> torch.Tensor:
        return perceptron(self.weights, "decoder", latents).clamp(-25, 8).exp()

    def amplitudes(self, controls: torch.Tensor) -> torch.Tensor:
        return self.decode(perceptron(self.weights, "encoder", controls).tanh())

    def latents(self, frames: torch.Tensor) -> torch.Tensor:
        return perceptron(self.weights, "listener", self.material["features"][frames]).tanh()

    def errors(self, rows: int, random: np.random.Generator) -> torch.Tensor:
        """Of the second stage, with its inputs moved about as playing moves them."""
        controls = self.material["controls"]
        chosen = torch.from_numpy(random.integers(len(controls), size=rows)).to(controls.device)
        jitter = controls.new_tensor(0.1 * random.standard_normal((rows, controls.shape[1])))
        wanted = self.latents(self.material["frames"][chosen]).detach()
        return perceptron(self.weights, "encoder", controls[chosen] + jitter).tanh() - wanted

    def loss(self, done: float, random: np.random.Generator) -> torch.Tensor:
        if done >= self.FIRST_STAGE:
            return self.errors(1024, random).square().mean()
        start, frames = stretch(self.material, random)
        latents = self.latents(frames)
        amplitudes = self.decode(latents + latents.new_tensor(0.08 * random.standard_normal(LATENT)))
        loss = rehearse(
            self.bands, amplitudes * self.material["gains"][frames, None], self.material["samples"], start, random
        )[0]
        return loss + 0.001 * latents.pow(4).sum(1).mean()

    def card(self, card: dict[str, object]) -> dict[str, object]:
        surface, wander = card["surface"], self.errors(8192, np.random.default_rng(0)).square().mean(0).sqrt()
        assert isinstance(surface, dict)
        return card | {"surface": surface | {"wander": wander.tolist()}}


NETWORKS: dict[str, type[Network]] = {"transfer": NoiseBandNet, "steps": Prove}
