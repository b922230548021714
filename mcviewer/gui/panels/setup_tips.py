"""What each setting means, for its tooltip."""

from mcviewer.solver.methods.parameters import MASKS

TIPS = {
    "rate": "The share of the samples to keep, in ±ℓ pairs or by direction. The paper uses 30, 40 and 50%.",
    "add_noise": "Add complex Gaussian noise to the far field, at this signal-to-noise ratio. The paper uses 10 dB.",
    "mask": "\n".join(f"{name}: {meaning}." for name, meaning in MASKS.items()),
    "seed": "Decides the mask and the noise. Every method gets the same ones.",
    "rank": "The rank of the Hankel matrix. Auto (the lowest setting) takes the one that predicts held-out samples "
    "best. The paper uses 22 for J1 and 30 for J2.",
    "patch": "The edge of the Hankel patch. The paper uses 3, and a scan gets 5.",
    "mu": "The ADMM penalty. The paper uses 10.",
    "iterations": "Iterations of aloha and mc-hankel. The paper uses 30.",
    "gamma": "How far mc-hankel projects on the source model: 1 fully, 0 not at all. The paper uses 1.",
    "alpha": "mc-hankel's weight on the data. As in the paper, auto takes it from the noise, and is 1 for clean data.",
    "snr": "The noise that the data already carry. Where the file does not say, it is estimated.",
    "polarization": "p as X, Y, Z. Leave it empty for the file's, or type auto to estimate it.",
    "held_out": "Solve again without 12% of the samples, and report how well each method predicts them. "
    "That ranks methods where there is no reference, and doubles the time.",
    "model": "Mixed is J = f p + p × ∇g. Curl has no f. Free is any real current, and needs no p.",
    "uncertainty": "Estimate and map each result's error, from refits to parts of the samples. It needs no reference.",
    "calibrate": "Find and remove a constant phase and a delay, such as a cable adds. The sign of J stays open.",
    "elements": "Current flows only in an array's elements, and the Faults tab flags the faulty ones.",
    "sources": "The kind of current. Wires carry an electric one; an aperture or a slot is a magnetic sheet. "
    "Automatic is electric, or what a near-field scan prefers.",
    "mesh_unit": "The unit of length of the mesh's files, which do not state one.",
    "zero_field": "On a closed mesh, find the currents that leave no field inside it (Love's condition). They are the "
    "true tangential fields, J = n × H and M = −n × E.",
    "against": "The measurement or the result of a unit that works. The Faults tab then shows what differs from it.",
    "probe": "The probe to correct for: a pattern's file, waveguide:WR90, waveguide:23x10mm, dipole or dipole:15mm. "
    "In its file the probe looks along +z, and is polarized along x.",
    "align": "Turn and move the wires, the elements or the mesh to where the data put them.",
    "precision": "The arithmetic inside the Hankel loop. The last step is always float64.",
    "grid": "Points along each axis of the volumes. The paper uses 101.",
}
