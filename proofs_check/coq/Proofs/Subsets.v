(** * Lemma 6, and that the canonical choices are legal

    Taken by falling length, each edge divides what is still missing, so the sum cannot step over
    its target. *)

From OSD Require Export Proofs.Trees Algorithm.Choices.

Lemma greedy_sublist g : forall missing, exists rest, Permutation (greedy missing g ++ rest) g.
Proof.
  induction g as [|x g IH]; intros missing; simpl; [now exists []|]. compare_all.
  - destruct (IH (missing - len x)) as [rest H']. exists rest. now constructor.
  - destruct (IH missing) as [rest H']. exists (x :: rest). now rewrite <- Permutation_middle, H'.
Qed.

Lemma greedy_exact g : sorted_by (fun x => - len x) g -> forall missing n z,
  (forall x, In x g -> len x <= 2 ^ z /\ exists z', len x == 2 ^ z') ->
  (0 <= n)%Z -> missing == inject_Z n * 2 ^ z -> missing <= total_length g ->
  total_length (greedy missing g) == missing.
Proof.
  induction g as [|x g IH]; intros Hsorted missing n z Hg Hn E Henough.
  { pose proof (power_positive z). rewrite Zle_Qle in Hn. change (inject_Z 0) with 0 in Hn.
    simpl in *. nra. }
  apply sorted_cons in Hsorted as [Hsorted Hfirst]. destruct (Hg x (in_eq _ _)) as [Hle [z' Hx]].
  assert (Hz : (z' <= z)%Z)
    by (destruct (Z_lt_le_dec z z') as [H|];
    [apply (Qpower_lt_compat_l 2) in H; [lra | easy] | easy]).
  set (m := (n * 2 ^ (z - z'))%Z).
  assert (Hm : (0 <= m)%Z) by (apply Z.mul_nonneg_nonneg; [easy | now apply Z.pow_nonneg]).
  assert (Em : missing == inject_Z m * 2 ^ z').
  { unfold m. rewrite inject_Z_mult, Zpower_Qpower, <- Qmult_assoc by lia.
    change (inject_Z 2) with 2. rewrite <- Qpower_plus by easy.
    now replace (z - z' + z')%Z with z by lia. }
  assert (Hrest : forall y, In y g -> len y <= 2 ^ z' /\ exists z', len y == 2 ^ z').
  { intros y Hy. split; [apply Hfirst in Hy; lra | apply Hg; now right]. }
  clearbody m. pose proof (power_positive z') as Hpos. simpl in *.
  destruct (Z.eq_dec m 0) as [->|Hne].
  - change (inject_Z 0) with 0 in Em. compare_all; [lra|]. apply (IH Hsorted _ 0%Z z'); auto.
    apply (Qle_trans _ 0); [lra|]. apply sum_nonneg. intros y (_ & a & ->)%Hrest.
    apply Qlt_le_weak, power_positive.
  - assert (H1 : inject_Z 1 <= inject_Z m) by (rewrite <- Zle_Qle; lia).
    change (inject_Z 1) with 1 in H1. compare_all; [|nra]. simpl.
    rewrite (IH Hsorted _ (m + -1)%Z z'); auto; [lra | lia | | lra]. rewrite inject_Z_plus.
    change (inject_Z (-1)) with (-1). lra.
Qed.

Theorem greedy_fills z g : can_fill (2 ^ z) g ->
  let h := greedy (2 ^ z) (sort_by (fun x => - len x) g) in
  total_length h == 2 ^ z /\ exists rest, Permutation (h ++ rest) g.
Proof.
  intros [Henough Hg]. pose proof (sort_permutation (fun x => - len x) g) as Hperm. split.
  - apply (greedy_exact _ (sort_sorted _ _) _ 1%Z z); [| easy | change (inject_Z 1) with 1; lra |].
    + intros x [Hx ?]%(Permutation_in _ Hperm)%Hg. split; [lra | easy].
    + now rewrite (sum_permutation _ _ _ Hperm).
  - destruct (greedy_sublist (sort_by (fun x => - len x) g) (2 ^ z)) as [rest H]. exists rest.
    now rewrite H.
Qed.

Theorem canonical_legal : legal canonical.
Proof. split; [intros [|] H; [easy | now left] | easy | intros e g; apply greedy_fills]. Qed.
