"""The CRO-SL family of Pérez-Aracil et al. It minimizes any vector and knows nothing of wind.

Where the paper is silent or unclear:

- Metrics are scaled to [0, 1] across the substrates before the softmax, which raw AEP would
  overflow. The softmax shares out what is left above the floor. `fitness` and `improvement` then
  differ only as far as the best coral changes between updates.
- In equation 2, j_rand ranges over dimensions, and the mutant is crossed with the spawning coral.
- Brooding and budding add a Gaussian step, whose scale is a tenth of the distance to a random
  coral. Buds compete together with the generation's other larvae.
- A firefly moves toward the best of a few random corals, if that one is better.
- A gene that leaves its bounds goes halfway from its parent to the bound.
"""
