"""The instruments' side of the cable: ports, adapters, meters and relay boards, byte for byte."""
