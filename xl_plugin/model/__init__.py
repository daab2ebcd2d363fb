"""The whole score, from peaks to odds. Names in `backticks` are numbers of tuning.toml, or modules of this folder.

Every ratio says how much likelier the peaks are if a candidate is right than if they lie where they do by chance.

1. An ion (`ion_model`, `ions`). With s the chance to see such an ion, which `calibration` learns for each file:

       missing   1 - s
       matched   1 - s + s * (density of its mass error) * (share of true ions with such a peak) / (density of such
                 peaks by chance)

2. A bond (`chain_evidence`). R is the product over its ions, and each peak explains one ion. With a chance c, another
   peptide in the spectrum has a fragment of the same mass and gives all those ions too. So the bond is worth

       1 / (c + (1 - c) / R)

3. A chain at one site (`chain_evidence`). A bond is cleaved, and worth that, or silent, and worth 1. The chain's
   ratio is the mean over all patterns of cleavage, given `qualities` and `stickiness`. Its logarithm is the evidence.
   With a cleavable linker, whole chains with stubs ("doublets") add evidence in the same way.

4. A candidate (`sites`, `evidence`). Each chain is taken at its best site. The stronger chain claims its peaks first:

       evidence = (the stronger chain's) + (the weaker chain's, on the peaks that are left) + doublets

5. Its prior (`priors`). A chain's prior p is exp(-penalty), from `[peptides]`, over the sum of that for all chains.
   If the chains share a protein that makes up the share f of the database, `same_protein_partner` / f lifts the pair:

       prior = `types` * P(charge and isotope correction) * p(a) * partner
       partner = p(b) * (`any_protein_partner` + `same_protein_partner` / f) + `own_copy_partner` if b is a
       joint = exp(evidence) * prior * (density of the precursor's mass error)

6. The odds (`odds`). All candidates of a spectrum compete, with each other and with what was not searched:

       search_score = ln(joints with the same peptides / (all other joints + unknown))
       unknown = (`unknown` + `half_known` * the best p * exp(evidence) of one chain) / `unknown_mass_range_da`

   A strong chain raises both sides alike, so it is the weaker chain that sets the score.

`contest` runs these steps for one spectrum. tests/model/plain_score.py has them all in plain Python.
"""
