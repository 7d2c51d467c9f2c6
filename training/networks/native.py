"""Goes on training, in PyTorch, a model that `rustle learn` has begun."""

from typing import Any

import numpy as np
import onnx
import torch

from networks.export import assert_computes, read_card, set_card
from networks.runs import Stateful
from networks.streaming import NETWORKS, Tensors

LEARNING_RATE = 0.003


def tensors(model: onnx.ModelProto, device: torch.device) -> Tensors:
    arrays = {tensor.name: onnx.numpy_helper.to_array(tensor) for tensor in model.graph.initializer}
    return {
        name: torch.tensor(x.astype("f") if x.dtype.kind == "f" else x, device=device) for name, x in arrays.items()
    }


class Trainer:
    def __init__(self, kind: str, draft: onnx.ModelProto, material: onnx.ModelProto, device: torch.device) -> None:
        trained = {node.input[0] for node in draft.graph.node if node.op_type == "Cast"}
        self.draft, self.material = draft, tensors(material, device)
        self.weights = {name: x for name, x in tensors(draft, device).items() if name in trained}
        self.network = NETWORKS[kind](self.weights, self.material)
        self.optimiser = torch.optim.Adam([x.requires_grad_() for x in self.weights.values()], betas=(0.9, 0.99))

    def state_dict(self) -> dict[str, Any]:
        return self.weights

    def load_state_dict(self, state: dict[str, Any]) -> None:
        for name, x in self.weights.items():
            x.data.copy_(state[name])

    def parts(self) -> list[Stateful]:
        return [self, self.optimiser]

    def step(self, step: int, steps: int, random: np.random.Generator) -> float:
        left = 1 - self.network.stage(step / steps)
        self.optimiser.param_groups[0]["lr"] = LEARNING_RATE * min(1, (step + 1) / 10) * left
        self.optimiser.zero_grad()
        loss = self.network.loss(step / steps, random)
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(self.weights.values(), 1)
        self.optimiser.step()
        return float(loss.item())

    @torch.no_grad()
    def model(self) -> onnx.ModelProto:
        for tensor in (tensor for tensor in self.draft.graph.initializer if tensor.name in self.weights):
            halves = self.weights[tensor.name].half()
            self.weights[tensor.name].copy_(halves)
            tensor.CopyFrom(onnx.numpy_helper.from_array(halves.cpu().numpy(), tensor.name))
        set_card(self.draft, self.network.card(read_card(self.draft)))
        controls = self.material["controls"][:200]
        assert_computes(self.draft, {"controls": controls}, {"amplitudes": self.network.amplitudes(controls)})
        return self.draft
