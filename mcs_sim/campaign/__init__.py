"""One campaign in SimPy: requesters, the platform, the phones and the collector."""
