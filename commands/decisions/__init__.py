"""Each command and its decision, one file a topic. A decision turns a request into events."""
