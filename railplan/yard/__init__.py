"""The marshalling yard: humping, outbound trains, classification tracks and pull-outs."""
