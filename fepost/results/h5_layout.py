"""What the writer and the reader of result.h5 agree on. The file holds numbers and JSON only, never code."""

from fepost.loads.load import Blocks, Harmonic, History, Transient

FILE_NAME = "result.h5"
FORMAT = "fepost result"
FORMAT_VERSION = 1

MESH_ARRAYS = ("points", "node_ids", "cell_types", "offsets", "connectivity", "element_ids", "node_instances")
SITE_ARRAYS = ("side", "material", "unit", "residual", "frames", "support")
LOAD_KINDS = {"harmonic": Harmonic, "blocks": Blocks, "history": History, "transient": Transient}
