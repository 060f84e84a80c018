"""The CRO-SL family of Pérez-Aracil et al. It minimizes any vector and knows nothing of wind."""
