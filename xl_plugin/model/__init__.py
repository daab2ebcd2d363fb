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
   With a cleavable linker a candidate stands twice: whole, and cleaved. Only then are ions with stubs expected, and
   whole chains with stubs ("doublets") add evidence in the same way.

4. A candidate (`sites`, `evidence`). Each chain is taken at its best site. The stronger chain claims its peaks first:

       evidence = (the stronger chain's) + (the weaker chain's, on the peaks that are left) + doublets

5. Its prior (`priors`). A chain's prior p is exp(-penalty), from `[peptides]`, over the sum of that for all chains.
   If the chains share a protein that makes up the share f of the database, `same_protein_partner` / f lifts the pair:

       prior = `types` * P(charge and isotope correction) * P(whole or cleaved) * p(a) * partner
       partner = p(b) * (`any_protein_partner` + `same_protein_partner` / f) + `own_copy_partner` if b is a
       joint = exp(evidence) * prior * (density of the precursor's mass error)

6. The odds (`odds`). All candidates of a spectrum compete, with each other and with what was not searched:

       search_score = ln(joints with the same peptides / (all other joints + unknown))
       unknown = (`unknown` + `half_known` * one chain + `both_known` * two chains) / `unknown_mass_range_da`

   "One chain" is the best p * exp(evidence). A strong chain so raises both sides alike, and the weaker one sets the
   score. "Two chains" is the best exp(evidence) * prior of two other peptides, whatever their mass, so that a partner
   cannot live on the ions of a better one. A pair wins only if each peptide has an ion of its own, and the single
   peptides that pass for it (`look_alikes`) compete too.

`contest` runs these steps for a batch. It also lets pairs at false linker masses compete, and keeps those that win:
they are the null of confidence/. tests/model/plain_score.py has the whole formula in plain Python.
"""
