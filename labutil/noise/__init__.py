"""The noisy neuron: ensembles, the Fokker–Planck equation and Siegert's formula."""
