"""What an operator needs: probes, metrics, the request log, and limits."""
