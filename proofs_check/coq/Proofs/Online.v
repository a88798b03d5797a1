(** * The algorithm is online

    Two runs whose requests agree up to a time take the same steps up to that time. *)

From OSD Require Export Proofs.Delay.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (k : nat) (keeps : state -> (moment -> vertex -> Q) -> Q -> Prop)
  (choose : policy).
Hypotheses (Hk : (0 < k)%nat) (Hlegal : forall s, legal (choose s))
  (Hbooks : bookkeeping T how k keeps).
Variable t : Q.
Notation history := (history T how k keeps choose).
Notation known := (filter (fun r => arrival r <=? t)).
Notation made ps := (filter (fun m => when m <=? t) (flat_map moves ps)).

Definition is_early (e : event) : bool :=
  match e with Arrival r _ => arrival r <=? t | Serve μ => time μ <=? t | Finish => false end.

Lemma known_head r l : sorted_by arrival (r :: l) -> known (r :: l) = if arrival r <=? t
  then r :: known l else [].
Proof.
  intros [_ H]%sorted_cons. simpl. compare_all; [easy|]. apply filter_none. intros x Hx%H.
  apply le_false. lra.
Qed.

Lemma same_early_event s l l' : sorted_by arrival l -> sorted_by arrival l' -> known l = known l' ->
  is_early (next_event T how s l) = true ->
  match next_event T how s l with
  | Arrival r later => exists later', next_event T how s l' = Arrival r later' /\
  known later = known later'
  | e => next_event T how s l' = e
  end.
Proof.
  intros Hl Hl'. unfold next_event.
  destruct l as [|r l], l' as [|r' l']; rewrite ?known_head by easy;
    destruct (end_of_waiting T how s) as [μ|];
    compare_all; cbn [is_early filter]; rewrite ?le_true; try easy; try lra; intros [= <-] ?; eauto;
    lra.
Qed.

Lemma nothing_after_late_event s G debt future ps :
  history s G debt future ps -> is_early (next_event T how s future) = false -> made ps = [].
Proof.
  intros H Hlate. apply filter_none. intros m Hm. apply le_false.
  destruct H as [|s G G' debt r later ps _ E _ H|s G G' debt μ future ps Hgood E S _ _ H];
    [easy | |];
    rewrite E in Hlate; apply le_false in Hlate; eapply history_possible, possible_moves in H
    as [_ H]; eauto.
  - apply H in Hm. simpl in Hm. lra.
  - destruct (good_starts_phase _ _ _ Hbooks _ _ _ _ _ Hgood E) as (Hs & _).
    apply in_app_or in Hm as [Hm|Hm%H];
      [now rewrite (phase_moves_time how k choose s μ Hs m Hm) | simpl in Hm; lra].
Qed.

Theorem history_online s G debt future ps : history s G debt future ps ->
  forall G' debt' future' ps', history s G' debt' future' ps' -> known future = known future' ->
  made ps = made ps'.
Proof.
  intros H. pose proof H as Hall.
  induction H as [s G debt Hgood E|s G G1 debt r later ps Hgood E _ H IH|s G G1 debt μ future ps
    Hgood E S _ _ H IH];
    intros G' debt' future' ps' H' Hsame; destruct Hgood as (_ & _ & Hsorted & _);
    pose proof (history_good _ _ _ _ _ _ _ _ _ H') as (_ & _ & Hsorted' & _);
    pose proof (same_early_event s _ _ Hsorted Hsorted' Hsame) as Hforth;
    pose proof (same_early_event s _ _ Hsorted' Hsorted (eq_sym Hsame)) as Hback;
    match type of E with ?e = _ => destruct (is_early e) eqn:Hearly end.
  2, 4, 6: (* Neither run does more by time t. *)
    rewrite (nothing_after_late_event _ _ _ _ _ Hall Hearly),
    (nothing_after_late_event _ _ _ _ _ H'); [easy|];
    apply not_true_iff_false; intros Hearly'; specialize (Hback Hearly');
    destruct (next_event T how s future'); [destruct Hback as (? & Hback & _)|..];
    rewrite Hback in Hearly; simpl in *; congruence.
  - now rewrite E in Hearly.
  - rewrite E in Hforth. destruct (Hforth eq_refl) as (later' & E' & Hlater).
    destruct H' as [? ? ? _ E2|? ? ? ? ? ? ? _ E2 _ H'|? ? ? ? ? ? ? _ E2]; rewrite E2 in E';
      try easy.
    injection E' as -> ->. eauto.
  - rewrite E in Hforth. specialize (Hforth eq_refl).
    destruct H' as [? ? ? _ E2|? ? ? ? ? ? ? _ E2|? ? ? ? ? ? ? _ E2 ? _ _ H'];
      rewrite E2 in Hforth; try easy.
    injection Hforth as ->. cbn [flat_map]. rewrite !filter_app. f_equal. eauto.
Qed.

End OnHST.
