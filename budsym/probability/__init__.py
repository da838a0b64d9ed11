"""Laws, expectations and posteriors. Whoever asks for one supplies the integrals and sums."""
