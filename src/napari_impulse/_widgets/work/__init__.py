"""What the docks compute. Nothing here touches Qt or a layer, so it runs on any thread."""
