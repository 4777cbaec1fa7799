"""The conversions of ``triaxmp.coordinates``, in ball arithmetic."""
