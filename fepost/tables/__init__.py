"""Tables as people save them, in and out: `reading.read_table` and `writing.write_csv`."""
