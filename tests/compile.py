"""Compiles the kernels once, so that the test processes do not each do it."""

from assembler import boltzmann

if __name__ == "__main__":
    for sequence in "GGCGCGGCACCGUCCGCGGAACAAACGG", "GGACGAAAGUCC&GGACUUUCGUCC":
        boltzmann(sequence).to_dict()
