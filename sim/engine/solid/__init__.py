"""The skeleton: its two elements, and the return of its stresses to the yield surface."""
