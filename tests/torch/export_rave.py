"""Makes a small export with the published RAVE package and its own exporter, and records what that export computes.

Usage: export_rave.py FOLDER NAME:CONFIG[+CONFIG...]:FLAG,FLAG...

It runs as a program of its own, since the package configures itself through global state.
"""

import importlib
import subprocess
import sys
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np
import torch
from scipy import signal

PACKAGES = ["acids-rave==2.3.1", "cached-conv==2.5.0", "nn-tilde==1.6.0", "gin-config==0.5.0", "einops==0.8.2"]
# Only its training and its data sets use these.
UNUSED = "torchaudio torchaudio.transforms librosa lmdb GPUtil udls udls.generated udls.transforms yaml requests tqdm "
UNUSED += "sklearn sklearn.decomposition pytorch_lightning pytorch_lightning.trainer.states absl"
LATENT, SAMPLES = 16, 16_384


def install():
    """Without its dependencies, which pin versions that today's PyTorch cannot run beside."""
    site = Path(sys.prefix) / "published-rave"
    if not (site / "rave").exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--upgrade"]
        subprocess.run([*pip, "--target", site, *PACKAGES], check=True)
    sys.path.insert(0, str(site))
    sys.modules.update({name: MagicMock(__all__=[]) for name in UNUSED.split()})
    sys.modules["pytorch_lightning"].LightningModule = torch.nn.Module
    sys.modules["pytorch_lightning"].Callback = object
    sys.modules["torchaudio"].transforms.Spectrogram = torch.nn.Identity
    # PyTorch still has TorchScript, but no longer under these names.
    torch.jit.script, torch.jit.load = torch.jit._script.script, torch.jit._serialization.load
    # SciPy has renamed these, and no longer takes an array of one number for the number.
    firwin, kaiserord = signal.firwin, signal.kaiserord
    signal.kaiser = signal.windows.kaiser
    signal.firwin = lambda taps, cutoff, nyq, **named: firwin(taps, np.squeeze(cutoff), fs=2 * nyq, **named)
    signal.kaiserord = lambda ripple, width: kaiserord(ripple, float(np.squeeze(width)))


def export(folder, name, configs, flags):
    import cached_conv
    import gin
    import rave

    exporter = importlib.import_module("scripts.export")
    gin.clear_config()
    cached_conv.use_cached_conv("streaming" in flags)
    settings = [f"CAPACITY = {4 if 'whole' not in flags else 96}", f"LATENT_SIZE = {LATENT}"]
    settings += ["SAMPLING_RATE = 48000"] * ("48k" in flags)
    gin.parse_config_files_and_bindings([f"{config}.gin" for config in configs], settings)
    torch.manual_seed(0)
    model = rave.RAVE(n_channels=2 if "stereo" in flags else 1).eval()
    model.decoder.set_warmed_up(True)
    model.fidelity.copy_(torch.linspace(0, 1, len(model.fidelity)))
    for module in model.modules():
        if hasattr(module, "weight_g"):
            torch.nn.utils.remove_weight_norm(module)
    # Untrained layers shrink a signal to nothing, and untrained norms and activations are all alike.
    for key, x in model.state_dict().items():
        if key.startswith(("encoder", "decoder")) and key.endswith(("weight", "alpha", "running_var")):
            x.mul_(1.2 + 0.8 * torch.rand_like(x))
    kind = type(model.encoder).__name__.replace("Encoder", "ScriptedRAVE")
    getattr(exporter, kind)(model, fidelity=0.999).export_to_ts(str(folder / f"{name}.ts"))


def record(folder, name):
    """The mean of the latent for a sound, what it decodes to, and the uniform noise that the decoder drew."""
    model = torch.jit.load(folder / f"{name}.ts")
    sound = 0.5 * torch.randn(1, 1, SAMPLES) * torch.linspace(1, 0, SAMPLES) ** 3
    latent = model.encoder(model.pqmf(sound))[:, :LATENT]
    torch.manual_seed(1)
    decoded = model.decode(latent)
    torch.manual_seed(1)
    drawn = 2 * torch.rand(SAMPLES) - 1
    np.savez(folder / f"{name}.npz", sound=sound, latent=latent, decoded=decoded, drawn=drawn)


if __name__ == "__main__":
    install()
    torch.set_grad_enabled(False)
    for name, configs, flags in (case.split(":") for case in sys.argv[2:]):
        export(Path(sys.argv[1]), name, configs.split("+"), flags.split(","))
        if "recorded" in flags:
            record(Path(sys.argv[1]), name)
