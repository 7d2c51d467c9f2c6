"""The networks in PyTorch, their training steps, and their files. `training/train.py` trains one."""
