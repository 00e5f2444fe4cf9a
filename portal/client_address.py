from ipaddress import ip_network

from django.http import HttpRequest


def address_of(request: HttpRequest) -> str:
    """An IPv6 caller has a whole /64 to choose from."""
    try:
        network = ip_network(request.META.get("REMOTE_ADDR", ""))
    except ValueError:
        return "unknown"
    if mapped := getattr(network.network_address, "ipv4_mapped", None):
        return str(mapped)
    return str(network.network_address if network.version == 4 else network.supernet(new_prefix=64))
