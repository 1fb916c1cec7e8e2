"""The one link layer under every driver: streams, the adapters on them, and taking turns."""
