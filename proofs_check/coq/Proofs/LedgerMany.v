(** * A clear phase with k servers (Lemmas 21 and 22)

    Service + ΔΦ is at most 2kκ times the part of the way that does not lead toward OPT. That part
    is at most three times the edges without OPT above the key edges, and those come in layers. *)

From OSD Require Export Proofs.Visits.

Definition kappa_many (h : Q) : Q := 1 + 2 * tour_factor h.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (choose : choices) (now : moment) (saturates_at : edge -> option moment).
Variables (k : nat) (opt : nat -> vertex).
Hypotheses (Hhow : how <> Paper) (Hlegal : legal choose) (Hmany : (1 < k)%nat).

Notation d := (distance T).
Notation sat := (saturated_by saturates_at now).
Notation visit_all := (visit_all T how choose now saturates_at).
Notation keys := (ordered_keys T choose now saturates_at k).
Notation κ := (kappa_many (of_nat (depth T))).

Let Hk : (0 < k)%nat := Nat.lt_trans _ _ _ Nat.lt_0_1 Hmany.

Lemma kappa_ge_one : 1 <= κ.
Proof. pose proof (of_nat_nonneg (depth T)). unfold kappa_many, tour_factor. nra. Qed.

(** Visiting [l] costs, with the change of potential, at most 2kκ · [loss]. *)
Definition costs (sv : list position) (l : list edge) (loss : Q) : Prop :=
  forall π, shuffle k π -> exists π', shuffle k π' /\
    travel T sv (visit_all sv l) + κ * potential T k
    (place (after_moves sv (visit_all sv l))) opt π'
    <= κ * potential T k (place sv) opt π + 2 * of_nat k * κ * loss.

Lemma costs_more sv l loss loss' : costs sv l loss -> loss <= loss' -> costs sv l loss'.
Proof.
  intros H Hle π (π' & Hπ' & Hcost)%H. exists π'. split; [easy|].
  assert (0 <= of_nat k * κ) by (pose proof kappa_ge_one; pose proof (of_nat_nonneg k); nra). nra.
Qed.

Lemma costs_nil sv : costs sv [] 0.
Proof. intros π Hπ. exists π. split; [easy | simpl; lra]. Qed.

Lemma costs_app sv l l' x y : costs sv l x -> costs (after_moves sv (visit_all sv l)) l' y ->
  costs sv (l ++ l') (x + y).
Proof.
  intros H H' π (π1 & (π2 & Hπ2 & H2)%H' & H1)%H. exists π2. split; [easy|].
  rewrite visit_all_app, travel_app, after_moves_app. lra.
Qed.

Definition all_clear (sv : list position) (e : edge) : Prop := forall i, (i < k)%nat ->
  clear_of T e (place sv i).

(** The fall of the potential pays for the tour, as the server that arrives comes from afar. *)
Lemma costs_one sv e loss : placed T k sv -> all_clear sv e -> ready T now saturates_at now e ->
  loses_at_most T k sv (far_end e) opt loss -> costs sv [e] loss.
Proof.
  intros Hsv Hclear Hready Hloss π Hπ. pose proof Hready as [He _]. cbn [Serving.visit_all].
  cbv zeta. rewrite app_nil_r.
  destruct (potential_after_cover k sv (far_end e) Hsv Hk (proj1 He) _
              (visit_covers how choose now saturates_at k Hk sv e Hsv He) opt loss π Hloss Hπ)
              as (π' & Hπ' & Hfall).
  exists π'. split; [easy|].
  pose proof (visit_travel how choose now saturates_at k Hlegal Hk sv e Hsv He) as Htravel.
  pose proof (tour_is_short how choose now saturates_at Hlegal now e Hhow Hready) as Htour.
  assert (Hfar : budget e <= 2 * moved T k sv (far_end e)).
  { pose proof (first_le_moved k sv (far_end e) Hsv Hk).
    destruct (Hclear _ (first_lt k Hk sv e Hsv)) as [Hlen _].
    destruct He as (_ & ?%budget_bounds & _). unfold away in *. lra. }
  pose proof kappa_ge_one as Hκ. unfold kappa_many in *. set (W := tour_factor _) in *.
  clear - Hfall Htravel Htour Hfar Hκ. nra.
Qed.

(** On the way to anywhere in X_e, at most [x] is lost before its root. *)
Definition approach (sv : list position) (e : edge) (x : Q) : Prop :=
  forall g, In g (subtree_x T e) -> loses_at_most T k sv g opt (x + d ⟨far_end e⟩ ⟨g⟩).

Lemma loses_more sv g x y : loses_at_most T k sv g opt x -> x <= y -> loses_at_most T k sv g opt y.
Proof.
  intros [(i & Hi & H)|(j & Hj & c & Hway & H)] Hle; [left; exists i | right; exists j]; split;
    auto; [lra|].
  exists c. split; [easy | lra].
Qed.

Lemma approach_near sv e x i : (i < k)%nat -> d (place sv i) ⟨far_end e⟩ <= x -> approach sv e x.
Proof.
  intros Hi H g _. left. exists i. split; [easy|].
  pose proof (triangle (T := T) (place sv i) ⟨far_end e⟩ ⟨g⟩). unfold away. lra.
Qed.

Lemma approach_opt sv e : placed T k sv -> all_clear sv e -> holds_opt T k opt e = true ->
  approach sv e 0.
Proof.
  intros [_ Hsv] Hclear (j & Hj & Hin)%holds_opt_true g Hg. right. exists j. split; [easy|].
  exists (d ⟨far_end e⟩ ⟨opt j⟩ - d ⟨far_end e⟩ ⟨g⟩). split.
  - intros i Hi. pose proof (through_root e _ _ (Hsv i Hi) (Hclear i Hi) Hin).
    pose proof (through_root e _ _ (Hsv i Hi) (Hclear i Hi) Hg). unfold on_route, away in *. lra.
  - pose proof (triangle (T := T) ⟨g⟩ ⟨far_end e⟩ ⟨opt j⟩).
    pose proof (distance_sym (T := T) ⟨g⟩ ⟨far_end e⟩). lra.
Qed.

Lemma approach_child sv c e x : In c (child_edges T e) -> approach sv e x ->
  approach sv c (x + 3 * len c).
Proof.
  intros Hc H g Hg. apply (loses_more _ _ _ _ (H g (child_x_incl c e Hc g Hg))).
  pose proof (triangle (T := T) ⟨far_end e⟩ ⟨far_end c⟩ ⟨g⟩).
  pose proof (distance_child_edge c e Hc). apply child_shorter in Hc. lra.
Qed.

Lemma keys_within x e : In x (keys e) -> within T x e.
Proof. intros H. now apply (in_cut _ _ _ (key_order_rearranges choose Hlegal k)) in H. Qed.

Lemma keys_proper e : proper T e -> forall x, In x (keys e) -> proper T x.
Proof. eauto using within_proper, keys_within. Qed.

Definition branch_bound (e : edge) : Prop :=
  forall sv x, placed T k sv -> all_clear sv e -> approach sv e x ->
    costs sv (keys e) (x + 3 * of_nat (layers T e) * unguarded T k opt (keys e)).

(** If OPT is in X_e, the approach is free. If not, the key edges beneath e pay for 3ℓ(e) of it. *)
Lemma branch_pays_approach e sv x : proper T e -> branch_bound e -> placed T k sv ->
  all_clear sv e -> 0 <= x ->
  approach sv e (x + 3 * len e) ->
  costs sv (keys e) (x + 3 * (of_nat (layers T e) + 1) * unguarded T k opt (keys e)).
Proof.
  intros He Hbound Hsv Hclear Hx Happroach.
  pose proof (unguarded_nonneg k opt _ (keys_proper e He)). destruct (holds_opt T k opt e) eqn:E.
  - eapply costs_more; [apply Hbound, approach_opt; easy | lra].
  - eapply costs_more; [apply Hbound, Happroach; easy|].
    pose proof (unguarded_all k opt e _ E (fun x => keys_within x e)) as Hall.
    rewrite keys_length in Hall by easy. pose proof (len_le_f sat e). lra.
Qed.

Lemma branches e : proper T e -> sat e = true -> branch_bound e.
Proof.
  induction e as [e IH] using (edge_ind (T := T)). intros He Hsat sv x Hsv Hclear Happroach.
  pose proof (unguarded_nonneg k opt _ (keys_proper e He)) as Hpos.
  pose proof (of_nat_nonneg (layers T e)) as Hlayers.
  pose proof (fun x => key_ready choose now saturates_at Hlegal k x e He Hsat) as Hready.
  revert Hpos Hready. rewrite keys_cut, cut_eq by now apply key_order_rearranges.
  destruct (key_pass _ _ _ _ e); intros Hpos Hready.
  2: { eapply costs_more; [apply costs_one, Happroach, far_end_in_x; auto; apply Hready; now left|].
       rewrite distance_refl. nra. }
  clear Hpos Hready. change (cut _ _ _ _) with keys.
  assert (Hin : forall c, In c (key_order choose k (critical_children T sat e)) ->
    In c (child_edges T e) /\ sat c = true)
    by (intros c; apply in_order; now apply key_order_rearranges).
  assert (Hdistinct : NoDup (key_order choose k (critical_children T sat e))).
  { rewrite (key_order_rearranges choose Hlegal k _). apply NoDup_filter, child_edges_distinct. }
  assert (Hsorted : sorted_by len (key_order choose k (critical_children T sat e))).
  { unfold key_order. rewrite (proj2 (Nat.ltb_lt 1 k) Hmany). apply sort_sorted. }
  set (l := key_order _ _ _) in *.
  assert (Hx : 0 <= x).
  { destruct (Happroach _ (far_end_in_x e)) as [(i & _ & H)|(j & _ & c & Hway & H)];
      rewrite distance_refl in H.
    - pose proof (distance_nonneg (T := T) (place sv i) ⟨far_end e⟩). unfold away in H. lra.
    - specialize (Hway O Hk). pose proof (triangle (T := T) (place sv 0) ⟨far_end e⟩ ⟨opt j⟩).
      unfold away in Hway. lra. }
  assert (Hnext : forall c, In c l -> approach sv c (x + 3 * len c) /\ forall i, (i < k)%nat ->
    covered T (place sv i) (far_end c) == 0).
  { intros c [Hc _]%Hin.
    split; [now apply (approach_child sv c e) | intros i Hi; now apply Hclear]. }
  clear Hclear Happroach. clearbody l. revert sv x Hx Hsv Hnext.
  induction l as [|c l IHl]; intros sv x Hx Hsv Hnext; cbn [flat_map].
  { apply (costs_more _ _ _ _ (costs_nil sv)). unfold unguarded. simpl. lra. }
  apply NoDup_cons_iff in Hdistinct as [Hnew Hdistinct].
  apply sorted_cons in Hsorted as [Hsorted Hshortest].
  destruct (Hin c (in_eq _ _)) as [Hc Hcsat], (Hnext c (in_eq _ _)) as [Happroach Hout].
  pose proof (child_proper c e Hc) as Hcproper.
  eapply costs_more;
    [apply costs_app; [apply (branch_pays_approach c sv x) | apply IHl with (x := 0)]|];
    auto using in_cons, Qle_refl.
  - intros i Hi. apply (clear_of_deeper c e); auto using child_deeper. now apply Hsv.
  - apply placed_after, visit_all_ok; auto. now apply keys_proper.
  - intros c' Hc'. destruct (Hin c' (in_cons _ _ _ Hc')) as [Hchild _]. split.
    + (* The last server to arrive is beneath a sibling that is no longer. *)
      destruct (visit_all_ends how choose now saturates_at k Hlegal Hk (keys c) sv)
        as (i & y & Hi & Hy & E); auto.
      { apply keys_nonempty; [easy | apply Hcproper]. }
      { now apply keys_proper. }
      apply (approach_near _ _ _ i Hi). rewrite E. specialize (Hshortest c' Hc').
      pose proof (distance_within (far_end y) c
        (within_incl y c (keys_within y c Hy) _ (far_end_in_x y))) as Hdown.
      rewrite (deeper_budget c e (child_deeper c e Hc)), distance_sym in Hdown.
      pose proof (distance_child_edge c e Hc) as Hup. rewrite distance_sym in Hup.
      pose proof (distance_child_edge c' e Hchild).
      pose proof (triangle (T := T) ⟨far_end y⟩ ⟨far_end c⟩ ⟨far_end c'⟩).
      pose proof (triangle (T := T) ⟨far_end c⟩ ⟨far_end e⟩ ⟨far_end c'⟩). lra.
    + intros i Hi.
      apply (visit_all_stays_out _ _ _ _ k); auto;
        [apply (child_deeper c' e Hchild) | | apply Hnext; auto using in_cons].
      intros y Hy. split; [now apply (keys_proper c)|]. apply not_true_iff_false. intros Hbeneath.
      apply Hnew. rewrite (one_child_edge_toward (far_end y) e c c'); auto.
      apply in_x_beneath, (within_incl y c (keys_within y c Hy)), far_end_in_x.
  - unfold unguarded. rewrite sum_app, (child_layers c e Hc). lra.
Qed.

Theorem phase_with_many_servers sv e i : placed T k sv -> proper T e -> sat e = true ->
  all_clear sv e ->
  (i < k)%nat -> d (place sv i) ⟨far_end e⟩ <= 3 * len e ->
  costs sv (keys e) (3 * (of_nat (depth T) + 1) * unguarded T k opt (keys e)).
Proof.
  intros Hsv He Hsat Hclear Hi Hnear.
  eapply costs_more; [apply (branch_pays_approach e sv 0); auto using branches, Qle_refl;
    apply (approach_near _ _ _ i Hi); lra|].
  pose proof (unguarded_nonneg k opt _ (keys_proper e He)).
  pose proof (of_nat_le (layers T e) (depth T) ltac:(unfold layers; lia)). nra.
Qed.

End OnHST.
