"""Meshes with named arrays on their points and cells, as VTK and XDMF hold them: what each array means."""
