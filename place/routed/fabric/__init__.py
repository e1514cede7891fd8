"""What the router builds with: modules, their keep-outs, poses and streets."""
