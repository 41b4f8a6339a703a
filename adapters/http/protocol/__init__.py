"""HTTP's own business: bodies, parameters, encodings, problems and the gate."""
