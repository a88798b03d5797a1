(** * The paper's counters are a flow, of a discounted supply

    With one server, what a reset wipes can be taken off the supply at the leaves that it came
    from. The counters are then those of a server without history. *)

From OSD Require Export Proofs.Flow.

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation ℓ := (length_of T).
Implicit Types ρ more : vertex -> Q.

Lemma flow_to_nonneg p ρ v : (forall u, 0 <= ρ u) -> 0 <= flow_to T p ρ v.
Proof. intros H. apply (Qle_trans _ _ _ (H v) (supply_le_flow ρ (edge_to T p v))). Qed.

(** Pouring [more] onto the counters of a supply gives the counters of the two together. *)
Theorem pour_on_counters p ρ w more : on_tree T p -> (forall u, 0 <= more u) ->
  (forall v, In v (vertices T) -> w v == counter T p ρ v) -> forall v, In v (vertices T) ->
  flow_to T p (fun u => ρ u + more u) v == flow_to T p (fun u => w u + more u) v
  + spill_to T p ρ v /\
  counter T p ρ v <= flow_to T p (fun u => w u + more u) v.
Proof.
  intros Hp Hmore Hw v. induction v as [v IH] using (vertex_ind (T := T)). intros Hv. split.
  - assert (E : spill_to T p ρ v == flow_to T p ρ v - w v)
      by (rewrite Hw by easy; unfold spill_to, counter; linear).
    rewrite E, !(flow_to_eq p Hp _ v).
    rewrite (sum_eq _
      (fun c => only_if (negb (is_major T p c)) (spill_to T p (fun u => w u + more u) c) +
                                only_if (negb (is_major T p c)) (spill_to T p ρ c))), sum_plus;
                                [lra|].
    intros c Hc. destruct (IH c Hc) as [H1 H2]; [eauto using edge_vertex, child_is_edge|].
    destruct (is_major T p c); cbn [negb only_if]; [lra|]. clear - H1 H2.
    unfold spill_to, counter in *. linear.
  - refine (Qle_trans _ _ _ _ (supply_le_flow _ (edge_to T p v))). specialize (Hmore v). simpl.
    rewrite Hw by easy. lra.
Qed.

(** More than a flood at a leaf saturates nothing more. *)
Lemma flood_is_enough ρ e : (forall u, 0 <= ρ u) ->
  flow T (fun u => Qmin (flood T) (ρ u)) e < flood T - budget e ->
  flow T ρ e <= flow T (fun u => Qmin (flood T) (ρ u)) e.
Proof.
  intros Hρ. set (capped u := Qmin _ (ρ u)). induction e as [e IH] using (edge_ind (T := T)).
  rewrite !flow_eq. intros H.
  pose proof (sum_nonneg _ (child_edges T e) (fun x _ => spill_nonneg (T := T) capped x)) as Hspill.
  assert (Hb : 0 < budget e) by apply power_positive.
  apply Qplus_le_compat; [unfold capped at 1 in H; unfold capped; linear|]. apply sum_le.
  intros x Hx. pose proof (sum_member _ _ x (fun x _ => spill_nonneg (T := T) capped x) Hx) as Hle.
  specialize (IH x Hx). rewrite (deeper_budget x e (child_deeper x e Hx)) in IH.
  apply child_shorter in Hx.
  assert (0 <= capped (far_end e))
    by (pose proof flood_positive; specialize (Hρ (far_end e)); unfold capped; linear).
  set (total := sum _ _) in *. unfold spill in *. linear.
Qed.

Lemma budget_le_flood p e : on_tree T p -> proper T e -> len e == entry T p (far_end e) ->
  2 * budget e <= flood T.
Proof.
  intros Hp (Hv & Hpos & _) E. assert (exists c, In c (edges T) /\ len e <= ℓ c) as (c & Hc & Hle).
  { destruct (entry_cases p Hp (far_end e)) as [(c & Hc%child_is_edge & _ & H)|[_ H]].
    - exists c. pose proof (covered_bounds p c Hp). split; [easy | lra].
    - exists (far_end e). pose proof (covered_bounds p (far_end e) Hp). split; [|lra].
      destruct Hv as [Hroot|]; [|easy]. rewrite <- Hroot, length_root in *. lra. }
  destruct (length_power c Hc) as [z Hz]. pose proof (budget_least e z Hpos).
  pose proof (sum_member ℓ _ c (fun x _ => length_nonneg x) Hc). unfold flood. rewrite Qred_correct.
  lra.
Qed.

(** Both ends of an edge are on a route that crosses it. *)
Lemma crossing p q x v : on_tree T p -> on_tree T q -> In x (edges T) -> v = x \/ v = parent x ->
  covered T p x == 0 -> covered T q x == ℓ x -> on_route T p ⟨v⟩ q.
Proof.
  intros Hp Hq Hx Hv Hout Hin. pose proof (length_positive x Hx) as Hpos. apply on_route_iff.
  intros e He. rewrite covered_vertex. pose proof (covered_bounds p e Hp).
  pose proof (covered_bounds q e Hq).
  assert (Hxv : x ⊑ v) by (destruct Hv as [->| ->]; auto using beneath_refl, beneath_parent).
  destruct (beneath v e) eqn:E; cbn [only_if].
  - destruct (same_cases x e) as [<-|Hne]; [lra|].
    rewrite (covered_above q x e); eauto using beneath_trans; lra.
  - destruct (Qlt_le_dec 0 (covered T q e)) as [Hqe|]; [|lra].
    rewrite (covered_below p e x); auto; [lra|].
    destruct (ancestors_related (vertex_of q) e x) as [|Hxe];
      try (apply (covered_beneath (T := T)); lra); [easy|].
    destruct Hv as [->| ->]; [congruence|].
    apply beneath_step in Hxe as [->|[Hup _]]; [apply beneath_refl | congruence].
Qed.

Section Reset.
Variables (p : position) (stops : list position) (ρ : vertex -> Q).
Notation p' := (last stops p).
Notation passed := (on_walk T p stops).
Hypotheses (Hp : on_tree T p) (Hstops : forall q, In q stops -> on_tree T q).
Hypotheses (Hstart : height p == 0) (Hend : height p' == 0).
Hypotheses (Hρ : forall u, 0 <= ρ u) (Hcalm : calm T p ρ).

Lemma end_on_tree : on_tree T p'.
Proof. destruct (last_in stops p) as [<-|]; auto. Qed.

Lemma entry_off_walk v : passed v = false -> entry T p' v == entry T p v.
Proof.
  intros Hoff. destruct (last_in stops p) as [<-|Hin]; [easy|]. pose proof end_on_tree as Hp'.
  assert (Hsame : forall x, v = x \/ v = parent x -> covered T p' x == covered T p x).
  { intros x Hv.
    assert (Hwhole : forall q, height q == 0 -> covered T q x == 0 \/ covered T q x == ℓ x)
      by (intros q Hq; unfold covered; destruct (same _ x); [|destruct (beneath _ x)]; lra).
    destruct (in_dec (list_eq_dec Nat.eq_dec) x (edges T)) as [Hx|Hx%length_elsewhere];
      destruct (Hwhole p Hstart), (Hwhole p' Hend); try rewrite Hx in *; try lra;
      apply not_true_iff_false in Hoff; destruct Hoff; apply on_walk_true; exists p';
      (split; [easy|]).
    - now apply (crossing p p' x).
    - assert (B : on_route T p' ⟨v⟩ p) by now apply (crossing p' p x). rewrite on_route_iff in *.
      intros e He%B. tauto. }
  unfold entry. rewrite Hsame by auto. apply Qplus_inj_l, sum_eq. intros c [_ <-]%in_children. auto.
Qed.

Lemma feeder_on_walk c v : In c (children T v) -> is_major T p c = false -> passed c = true ->
  passed v = true.
Proof.
  intros Hc Hfeeds (q & Hq & B)%on_walk_true.
  rewrite (is_major_child p Hp c v Hc), le_false in Hfeeds.
  destruct (feeder_entry p Hp c v Hc Hfeeds) as [Hout _]. apply in_children in Hc as [Hc <-].
  apply on_walk_true. exists q. split; [easy|]. apply (crossing p q c); auto.
  rewrite on_route_iff in B. specialize (B c Hc). rewrite covered_vertex, beneath_refl in B.
  simpl only_if in B. pose proof (covered_bounds q c (Hstops q Hq)). apply length_positive in Hc.
  lra.
Qed.

(** The part of the flow into [v] that survives: none on the walk, and elsewhere the counter and
    what survives of the overflow. *)
Fixpoint kept (v : vertex) : Q :=
  if passed v then 0
  else (counter T p ρ v + match v with [] => 0 | _ :: above => kept above end * spill_to T p ρ v) /
  flow_to T p ρ v.

Definition discounted (v : vertex) : Q := kept v * ρ v.

Lemma kept_on v : passed v = true -> kept v = 0.
Proof. intros H. destruct v; cbn [kept]; now rewrite H. Qed.

Lemma kept_spec v : 0 <= kept v <= 1 /\
  (passed v = false ->
  kept v * flow_to T p ρ v == counter T p ρ v + kept (parent v) * spill_to T p ρ v).
Proof.
  assert (H : forall v a, 0 <= a <= 1 -> let x := counter T p ρ v + a * spill_to T p ρ v in
                          0 <= x / flow_to T p ρ v <= 1 /\ x / flow_to T p ρ v * flow_to T p ρ v
                          == x).
  { clear v. intros v a Ha x. pose proof (flow_to_nonneg p ρ v Hρ) as Hflow.
    pose proof (entry_nonneg p Hp v).
    assert (0 <= counter T p ρ v /\ 0 <= spill_to T p ρ v /\ counter T p ρ v + spill_to T p ρ v
      == flow_to T p ρ v)
      by (unfold counter, spill_to; linear).
    assert (Hx : 0 <= x <= flow_to T p ρ v) by (unfold x; nra). clearbody x.
    destruct (Qlt_le_dec 0 (flow_to T p ρ v)); [|setoid_replace x with 0 by lra; unfold Qdiv; lra].
    split; [split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; lra | field; lra]. }
  induction v as [|i v [IH _]]; cbn [parent tl]; [set (a := kept []) at 4|]; cbn [kept];
    (destruct (passed _); [split; [lra | easy]|]).
  - destruct (H [] 0) as [H1 H2]; [lra|]. split; [easy|]. intros _. rewrite H2.
    pose proof (Hcalm root (in_eq _ _) eq_refl) as Hroot.
    setoid_replace (spill_to T p ρ []) with 0 by (unfold spill_to, root in *; linear). lra.
  - now destruct (H (i :: v) _ IH).
Qed.

Lemma discounted_bounds v : 0 <= discounted v <= ρ v.
Proof. destruct (kept_spec v) as [H _]. specialize (Hρ v). unfold discounted. nra. Qed.

Lemma major_spills_nothing v : In v (vertices T) -> is_major T p v = true -> spill_to T p ρ v == 0.
Proof. intros Hv H%Hcalm; [|easy]. unfold spill_to. linear. Qed.

Lemma after_reset v : flow_to T p' discounted v == kept v * flow_to T p ρ v -> In v (vertices T) ->
  counter T p' discounted v == (if passed v then 0 else counter T p ρ v) /\
  spill_to T p' discounted v == kept (parent v) * spill_to T p ρ v /\
  (is_major T p' v = true -> kept (parent v) * spill_to T p ρ v == 0).
Proof.
  intros E Hv. pose proof (entry_nonneg p' end_on_tree v) as Hentry.
  destruct (kept_spec (parent v)) as [Hkept _].
  assert (Hchild : is_major T p v = false -> In v (children T (parent v)))
    by (destruct Hv as [<-|]; [easy | now rewrite in_children]).
  rewrite <- and_assoc. split.
  - unfold counter at 1, spill_to at 1. rewrite E. destruct (passed v) eqn:Hon.
    + rewrite (kept_on v Hon). split; [linear|]. transitivity 0; [linear|].
      destruct (is_major T p v) eqn:Hmajor.
      * rewrite major_spills_nothing by easy. lra.
      * rewrite kept_on by eauto using feeder_on_walk. lra.
    + rewrite (proj2 (kept_spec v) Hon), (entry_off_walk v Hon). unfold counter, spill_to.
      destruct (Qlt_le_dec (entry T p v) (flow_to T p ρ v)).
      * rewrite (Q.min_l _ (flow_to _ _ _ _)), (Q.max_r 0 (flow_to _ _ _ _ - _)) by lra.
        assert (0 <= kept (parent v) * (flow_to T p ρ v - entry T p v)) by nra. linear.
      * rewrite (Q.max_l 0 (flow_to _ _ _ _ - _)) by lra. linear.
  - intros Hmajor'.
    destruct (is_major T p v) eqn:Hmajor; [rewrite major_spills_nothing by easy; lra|].
    destruct (passed (parent v)) eqn:Hon; [rewrite kept_on by easy; lra|].
    specialize (Hchild eq_refl).
    rewrite (is_major_child _ end_on_tree _ _ Hchild), le_true, entry_off_walk in Hmajor' by easy.
    rewrite (is_major_child _ Hp _ _ Hchild), le_false in Hmajor. lra.
Qed.

Lemma discounted_flow v : flow_to T p' discounted v == kept v * flow_to T p ρ v.
Proof.
  induction v as [v IH] using (vertex_ind (T := T)).
  rewrite (flow_to_eq p' end_on_tree), (flow_to_eq p Hp), Qmult_plus_distr_r, <- sum_scale.
  apply Qplus_inj_l, sum_eq. intros c Hc. specialize (IH c Hc).
  apply in_children in Hc as [Hc%edge_vertex <-].
  destruct (after_reset c IH Hc) as (_ & Hspill & Hmajor).
  transitivity (kept (parent c) * spill_to T p ρ c).
  - destruct (is_major T p' c); [symmetry; auto | easy].
  - destruct (is_major T p c) eqn:E; [now apply Qmult_comp, major_spills_nothing | easy].
Qed.

(** The counters on the walk are reset, the others stay, and no more is wiped than is walked. *)
Theorem reset_is_discount :
  (forall v, In v (vertices T) -> counter T p' discounted v == if passed v then 0
  else counter T p ρ v) /\
  calm T p' discounted /\ sum ρ (vertices T) <= sum discounted (vertices T) + walk T p stops.
Proof.
  pose proof (fun v => after_reset v (discounted_flow v)) as H.
  assert (Hcalm' : calm T p' discounted).
  { intros v (_ & Hspill & Hzero)%H Hmajor. rewrite (Hzero Hmajor) in Hspill.
    unfold spill_to in Hspill. linear. }
  split; [intros v Hv; now apply H|]. split; [easy|].
  rewrite (conservation p Hp ρ Hcalm), (conservation p' end_on_tree _ Hcalm').
  eapply Qle_trans; [|apply Qplus_le_r, (entries_le_walk p stops Hp)]. rewrite <- sum_plus.
  apply sum_le. intros v (-> & _)%H. destruct (passed v); cbn [only_if]; unfold counter; linear.
Qed.

End Reset.

End OnHST.

Arguments discounted T : clear implicits.
