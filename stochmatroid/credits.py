"""Attribution for the public data that can be requested by name."""

NETWORKS = (
    "The sndlib networks are from SNDlib (Orlowski, Wessäly, Pióro and Tomaszewski), and the "
    "topozoo networks from the Internet Topology Zoo (Knight, Nguyen, Falkner, Bowden and "
    "Roughan), as published by TopoHub (Piotr Jurkiewicz, MIT licence)."
)
