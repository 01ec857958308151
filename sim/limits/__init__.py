"""Limit analysis on triangles and tetrahedra: how much strength a body needs, from above and from below.

It knows no `Case`, and shares nothing with the engines. Stress is tension positive, and y is up.
"""
