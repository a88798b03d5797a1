(** * What a call of Time-Forwarding does

    The accounting needs three facts about a call on e that stops at τ: it reaches all that is
    critical before τ; H(e) is saturated at τ and is as long as the budget of e; and its tour is
    short. None depends on how the counters are kept. *)

From OSD Require Export Proofs.Prefix Proofs.Curves.

Global Arguments time_forwarding : simpl never.

Lemma has_come_true event μ : has_come event μ = true <-> exists σ, event = Some σ /\ σ ≼ μ.
Proof.
  destruct event as [σ|]; simpl; [rewrite not_after_true|]; split; eauto; try easy.
  - now intros (? & [= <-] & ?).
  - now intros (? & ? & _).
Qed.

(** 2W: a tour of X_e is at most [tour_factor (layers e)] times the budget of e. *)
Definition tour_factor (g : Q) : Q := (5 # 2) * g * (g + 1).

Lemma tour_factor_mono g g' : 0 <= g <= g' -> tour_factor g <= tour_factor g'.
Proof. unfold tour_factor. nra. Qed.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (choose : choices) (now : moment) (saturates_at : edge -> option moment).
Hypothesis Hlegal : legal choose.

Notation sat := (saturated_by saturates_at).
Notation over μ e := (over_saturated_by_children T (sat μ) e).
Notation forecast := (forecast T now saturates_at).
Notation subset_h := (subset_h T how choose saturates_at).
Notation time_forwarding := (time_forwarding T how choose now saturates_at).

Lemma sat_mono μ ν x : μ ≼ ν -> sat μ x = true -> sat ν x = true.
Proof. intros H (σ & E & Hσ)%has_come_true. apply has_come_true. eauto using moment_trans. Qed.

Lemma over_true μ e : over μ e = true <-> sat μ e = true /\ budget e <= f_of_children T (sat μ) e.
Proof. unfold over_saturated_by_children. now rewrite andb_true_iff, le_true. Qed.

Lemma not_over μ e : sat μ e = true -> over μ e = false -> f_of_children T (sat μ) e < budget e.
Proof. unfold over_saturated_by_children. intros ->. apply le_false. Qed.

Lemma over_mono μ ν e : μ ≼ ν -> over μ e = true -> over ν e = true.
Proof.
  rewrite !over_true. intros H [Hsat Hf]. split; [eauto using sat_mono|].
  apply (Qle_trans _ _ _ Hf), f_of_children_mono. eauto using sat_mono.
Qed.

Lemma forecast_spec e : let future := forecast e in
  (forall τ, stop future = Some τ -> now ≼ τ /\ over τ e = true /\ earlier future ≼ τ) /\
  (forall μ x, μ ≼ now \/ has_come (stop future) μ = false -> within T x e ->
               sat μ x = true -> sat (earlier future) x = true) /\
  (earlier future = now \/ over (earlier future) e = false).
Proof.
  unfold Forwarding.forecast. cbv zeta. set (events := filter (before now) _). cbn [stop earlier].
  pose proof (earliest_spec (filter (fun μ => over μ e) (now :: events))) as Hstop.
  set (τ := earliest _) in *.
  destruct (latest_spec now (filter (fun μ => negb (has_come τ μ)) events)) as [Hin Hlast].
  set (last := latest _ _) in *. clearbody τ last.
  assert (Hnow : now ≼ last) by (apply Hlast; now left). split; [|split].
  - intros σ ->. destruct Hstop as [[Hσ Hover]%filter_In _].
    assert (now ≼ σ) by (destruct Hσ as [<-|[_ H%before_true]%filter_In]; clear Hnow; moments).
    repeat split; auto.
    destruct Hin as [<-|[_ Hbefore%before_true]%filter_In]; [easy | clear - Hbefore; moments].
  - intros μ x Hμ Hx (σ & E & Hσ)%has_come_true. apply has_come_true. exists σ. split; [easy|].
    destruct (not_after_cases σ now) as [|Hlater]; [eauto using moment_trans|]. apply Hlast. right.
    apply filter_In. split.
    + apply filter_In. split; [|now apply before_true]. apply in_flat_map. exists x.
      now rewrite in_listed.
    + destruct Hμ as [|Hμ]; [exfalso; moments|]. apply negb_true_iff, not_true_iff_false.
      intros (τ' & -> & H)%has_come_true. apply not_true_iff_false in Hμ. apply Hμ, has_come_true.
      eauto using moment_trans.
  - destruct Hin as [|[Hin Hbefore]%filter_In]; [now left | right]. apply not_true_iff_false.
    intros Hover.
    assert (H : In last (filter (fun μ => over μ e) (now :: events)))
      by (apply filter_In; split; [now right | easy]).
    destruct τ as [σ|]; [|now rewrite Hstop in H]. apply Hstop, not_after_true in H.
    simpl in Hbefore. now rewrite H in Hbefore.
Qed.

(** [e] may be a service edge, on account of the moment [μ]: a key edge at present, or an edge of
    G when its parent's call stops. *)
Definition ready (μ : moment) (e : edge) : Prop :=
  proper T e /\ now ≼ μ /\ sat μ e = true /\
  (over μ e = false \/ μ = now /\ f_of_children T (sat now) e <= budget e).

Lemma ready_is_early μ e : ready μ e -> μ ≼ now \/ has_come (stop (forecast e)) μ = false.
Proof.
  intros (_ & _ & _ & [H|[-> _]]); [right | left; apply moment_refl]. apply not_true_iff_false.
  intros (τ & (_ & Hover & _)%forecast_spec & Hτ)%has_come_true. rewrite (over_mono τ μ) in H; easy.
Qed.

(** ** G(e) and H(e) *)

Lemma order_rearranges why : rearranges (dfs_order choose why).
Proof. intros l. apply Hlegal. Qed.

Lemma g_maximal τ e : 0 < len e -> over τ e = true -> maximal_from T (sat τ) (fun x => over τ x) e.
Proof.
  intros He Hover x [->|[Hx Hsat]].
  - rewrite Hover. apply over_true in Hover. apply budget_bounds in He. lra.
  - apply deeper_budget in Hx.
    destruct (over τ x) eqn:E; [apply over_true in E | apply not_over in E]; easy || lra.
Qed.

Lemma h_spec τ e : 0 < len e -> over τ e = true ->
  total_length (subset_h τ e) == budget e /\
  incl (subset_h τ e) (eligible T how choose saturates_at τ e) /\
  exists rest, Permutation (subset_h τ e ++ rest) (cut_g T (sat τ) (dfs_order choose (Prefix e)) e).
Proof.
  intros He Hover. unfold Forwarding.subset_h. set (g := cut_g _ _ _ _).
  set (some := eligible _ _ _ _ _ _). assert (Hg : budget e <= total_length g).
  { unfold g, cut_g. rewrite cut_length, f_eq by auto using order_rearranges, g_maximal.
    apply over_true in Hover. linear. }
  assert (budget e <= total_length some /\ exists rest, g = some ++ rest) as (Hsome & rest & E).
  { unfold some, eligible. fold g. destruct how; auto using prefix_enough, prefix_is_prefix.
    split; [easy|]. exists []. now rewrite app_nil_r. }
  destruct (subset_legal _ Hlegal e some) as (Hlength & rest' & Hperm).
  - split; [easy|]. intros x Hx. assert (Hin : In x g) by (rewrite E; auto using in_or_app).
    apply in_proper_cut in Hin as (Hdeeper & Hlen & _); auto using order_rearranges.
    split; [destruct (deeper_proper x e Hdeeper) as (_ & ? & _); lra | eauto using deeper_power].
  - repeat split; [easy | intros x Hx; rewrite <- Hperm; auto using in_or_app |].
    exists (rest' ++ rest). now rewrite app_assoc, Hperm, E.
Qed.

Lemma h_ready τ e x : 0 < len e -> stop (forecast e) = Some τ -> In x (subset_h τ e) ->
  within T x e /\ deeper T x e /\ ready τ x.
Proof.
  intros He (Hnow & Hover & _)%forecast_spec Hx.
  destruct (h_spec τ e He Hover) as (_ & _ & rest & Hperm).
  assert (Hin : In x (cut_g T (sat τ) (dfs_order choose (Prefix e)) e))
    by (rewrite <- Hperm; auto using in_or_app).
  pose proof Hin as (Hwithin & Hpass & _)%in_cut; [|apply order_rearranges].
  apply in_proper_cut in Hin as (Hdeeper & _ & Hsat); auto using order_rearranges. unfold ready.
  eauto 8 using deeper_proper.
Qed.

Lemma h_disjoint τ e g : 0 < len e -> over τ e = true -> (forall u, 0 <= g u) ->
  sum (fun x => sum g (subtree_x T x)) (subset_h τ e) <= sum g (subtree_x T e).
Proof.
  intros He Hover Hg. destruct (h_spec τ e He Hover) as (_ & _ & rest & Hperm).
  refine (Qle_trans _ _ _ _
    (cut_disjoint (sat τ) (fun x => over τ x) _ (order_rearranges (Prefix e)) g e Hg)).
  rewrite <- (sum_permutation _ _ _ Hperm), sum_app.
  enough (0 <= sum (fun x => sum g (subtree_x T x)) rest) by lra. auto using sum_nonneg.
Qed.

(** ** The call *)

Lemma time_forwarding_eq e : 0 < len e -> time_forwarding e =
  match stop (forecast e) with
  | None => critical_subtree T (sat (earlier (forecast e))) e
  | Some τ => critical_subtree T (sat match how with Paper => τ | _ => earlier (forecast e) end) e
              ++ map far_end (subset_h τ e) ++ flat_map time_forwarding (subset_h τ e)
  end.
Proof.
  intros He. unfold Forwarding.time_forwarding at 1.
  rewrite (recurse_eq_on (fun e => 0 < len e));
    [easy | now intros ? ? (_ & ? & _)%deeper_proper | | easy].
  clear e He. intros g g' e He H. cbv zeta. destruct (stop (forecast e)) as [τ|] eqn:E; [|easy].
  do 2 f_equal. apply flat_map_ext_in. intros x Hx. now apply H, (h_ready τ).
Qed.

Lemma critical_in_x s e : incl (critical_subtree T s e) (subtree_x T e).
Proof. unfold critical_subtree. destruct (s e); [apply reached_in_x | easy]. Qed.

Lemma forwarding_in_x e : 0 < len e -> incl (time_forwarding e) (subtree_x T e).
Proof.
  induction e as [e IH] using (deeper_ind (T := T)). intros He. rewrite time_forwarding_eq by easy.
  destruct (stop _) as [τ|] eqn:E; [|apply critical_in_x].
  repeat apply incl_app; [apply critical_in_x | |].
  - intros u (x & <- & [Hx _]%(h_ready τ e x He E))%in_map_iff.
    apply (within_incl x e Hx), far_end_in_x.
  - intros u (x & (Hx & Hdeeper & (_ & ? & _) & _)%(h_ready τ e x He E) & Hu)%in_flat_map.
    now apply (within_incl x e Hx), IH.
Qed.

(** The call reaches every request that is critical before it stops. *)
Theorem forwarding_reaches μ e x : 0 < len e -> μ ≼ now \/ has_come (stop (forecast e)) μ = false ->
  sat μ e = true -> In x (reached T (sat μ) e) -> In (far_end x) (time_forwarding e).
Proof.
  intros He Hμ Hsat Hx. destruct (forecast_spec e) as (Hstop & Hearlier & _).
  assert (H : forall ν, earlier (forecast e) ≼ ν -> In (far_end x) (critical_subtree T (sat ν) e)).
  { intros ν Hν. unfold critical_subtree. rewrite (sat_mono _ ν e Hν) by eauto using within_refl.
    apply in_map. revert Hx. apply reached_incl. eauto using sat_mono. }
  rewrite time_forwarding_eq by easy. destruct (stop _) as [τ|]; [|auto using moment_refl].
  apply in_or_app. left. apply H. destruct how; [now apply Hstop | apply moment_refl..].
Qed.

Lemma forwarding_recurses τ e x : 0 < len e -> stop (forecast e) = Some τ -> In x (subset_h τ e) ->
  incl (time_forwarding x) (time_forwarding e).
Proof.
  intros He E Hx u Hu. rewrite (time_forwarding_eq e He), E, !in_app_iff, in_flat_map. eauto.
Qed.

(** What was critical before the call stopped has no cut longer than the budget. *)
Lemma span_earlier μ e : ready μ e ->
  span T (critical_subtree T (sat (earlier (forecast e))) e) e <= of_nat (layers T e) * budget e.
Proof.
  intros (_ & Hnow & Hsat & Hready). pose proof (of_nat_nonneg (layers T e)).
  unfold critical_subtree.
  destruct (sat (earlier _) e) eqn:E;
    [|rewrite span_nil; pose proof (power_positive (exponent (len e))); unfold budget; nra].
  eapply Qle_trans; [apply span_critical|].
  enough (f_of_children T (sat (earlier (forecast e))) e <= budget e) by nra.
  destruct (forecast_spec e) as (_ & _ & [->|Hnot]); [|now apply Qlt_le_weak, not_over].
  destruct Hready as [Hnot%not_over|[]]; auto.
  pose proof (f_of_children_mono (sat now) (sat μ) e (fun x => sat_mono now μ x Hnow)). lra.
Qed.

(** Lemma 10 for one call. Each layer of the call itself is at most 5/2 of its budget, and H(e)
    passes that budget on. This is the one step that fails under [Paper]. *)
Theorem forwarding_is_short e : how <> Paper -> forall μ, ready μ e ->
  2 * span T (time_forwarding e) e <= tour_factor (of_nat (layers T e)) * budget e.
Proof.
  intros Hhow. induction e as [e IH] using (deeper_ind (T := T)). intros μ Hready.
  pose proof (span_earlier μ e Hready) as Hearlier. destruct Hready as [(_ & He & _) _].
  pose proof (of_nat_nonneg (layers T e)) as Hg. set (g := of_nat (layers T e)) in *.
  assert (Hb : 0 < budget e) by apply power_positive.
  rewrite time_forwarding_eq by easy. destruct (stop (forecast e)) as [τ|] eqn:E.
  2: { unfold tour_factor. assert (0 <= g * g * budget e) by nra. nra. }
  replace (match how with Paper => τ | _ => _ end) with (earlier (forecast e)) by now destruct how.
  pose proof (fun x => h_ready τ e x He E) as Hh. apply forecast_spec in E as (_ & Hover & _).
  destruct (h_spec τ e He Hover) as (Hlength & Hincl & _). set (h := subset_h τ e) in *.
  assert (Hpaths : span T (map far_end h) e <= g * ((3 # 2) * budget e)).
  { eapply Qle_trans; [apply span_incl, incl_map, Hincl|]. unfold eligible.
    destruct how; [easy|..];
      (eapply Qle_trans; [apply span_prefix with (longest := (1 # 2) * budget e)|]);
      auto using order_rearranges, g_maximal; try lra; try (intros x Hx%child_shorter; lra); fold g;
      match goal with |- context [Qmin ?a ?b] => pose proof (Q.le_min_r a b); nra end. }
  assert (Hcalls : forall l, incl l h -> forall ends, incl (map far_end h) ends ->
            2 * span T (ends ++ flat_map time_forwarding l) e <= 2 * span T ends e + tour_factor
            (g - 1) * total_length l).
  { induction l as [|x l IHl]; intros Hl ends Hends; cbn [flat_map sum]; [rewrite app_nil_r; lra|].
    apply incl_cons_inv in Hl as [Hx Hl]. destruct (Hh x Hx) as (_ & Hdeeper & Hready).
    pose proof Hready as [(_ & Hlen & _) _]. rewrite app_assoc.
    specialize (IHl Hl (ends ++ time_forwarding x) (incl_appl _ Hends)).
    specialize (IH x Hdeeper τ Hready).
    pose proof (span_extend ends _ x e Hdeeper (Hends _ (in_map _ _ _ Hx)) (forwarding_in_x x Hlen))
      as Hextend.
    rewrite (deeper_budget x e Hdeeper) in IH.
    assert (Hless : tour_factor (of_nat (layers T x)) <= tour_factor (g - 1)).
    { apply tour_factor_mono. split; [apply of_nat_nonneg|].
      apply deeper_layers, of_nat_le in Hdeeper. rewrite of_nat_S in Hdeeper. unfold g. lra. }
    clear - IHl IH Hextend Hless Hlen. nra. }
  specialize (Hcalls h (incl_refl _) _ (incl_refl _)). rewrite Hlength in Hcalls.
  pose proof (span_app (critical_subtree T (sat (earlier (forecast e))) e)
    (map far_end h ++ flat_map time_forwarding h) e).
  unfold tour_factor in *. lra.
Qed.

(** ** The tour *)

Notation tour := (tour T how choose now saturates_at).

Lemma tour_in_x e : incl (tour e) (subtree_x T e).
Proof.
  intros u (x & <- & [Hx _]%in_cut)%in_map_iff; [|apply order_rearranges].
  apply (within_incl x e Hx), far_end_in_x.
Qed.

Lemma tour_reaches e u : 0 < len e -> In u (time_forwarding e) -> is_leaf T u = true ->
  In u (tour e).
Proof.
  intros He Hu Hleaf. pose proof (forwarding_in_x e He u Hu) as Hx. unfold Serving.tour. clear He.
  revert Hu. generalize (dfs_order choose (Tour e)) (order_rearranges (Tour e)) (time_forwarding e).
  intros order Horder ends Hu. cbv zeta. induction e as [e IH] using edge_ind.
  rewrite cut_eq by easy. apply in_x_step in Hx as [->|(x & Hx & Hux)]; [rewrite Hleaf; now left|].
  destruct (is_leaf T (far_end e)) eqn:E; cbn [negb].
  - apply in_child_edges in Hx as (c & _ & Hc & _). now apply leaf_no_child in Hc.
  - rewrite map_flat_map. apply in_flat_map. exists x. split; [|auto]. apply in_order; [easy|].
    split; [easy|]. apply existsb_exists. eauto using in_x_beneath.
Qed.

Theorem tour_is_short μ e : how <> Paper -> ready μ e ->
  round_trip T (far_end e) (tour e) <= tour_factor (of_nat (depth T)) * budget e.
Proof.
  intros Hhow Hready. apply (Qle_trans _ (2 * span T (time_forwarding e) e)).
  - apply cut_round_trip; auto using order_rearranges, span_nonneg. intros x _.
    unfold critical_children. rewrite span_eq, sum_filter. apply sum_le. intros y _.
    unfold leads_to. pose proof (span_nonneg (time_forwarding e) y).
    destruct (existsb _ _); simpl; lra.
  - apply (Qle_trans _ _ _ (forwarding_is_short e Hhow μ Hready)), Qmult_le_r;
      [apply power_positive|].
    apply tour_factor_mono. split; [apply of_nat_nonneg | apply of_nat_le; unfold layers; lia].
Qed.

(** ** Key edges *)

Definition key_order (k : nat) (l : list edge) : list edge :=
  if (1 <? k)%nat then sort_by len (dfs_order choose Keys l) else dfs_order choose Keys l.
Definition key_pass (e : edge) : bool :=
  (len e <? f_of_children T (sat now) e) || (len e =? f_of_children T (sat now) e)
  && descend choose e.
Notation keys := (ordered_keys T choose now saturates_at).

Lemma keys_cut k e : keys k e = cut T (sat now) key_pass (key_order k) e.
Proof. reflexivity. Qed.

Lemma key_order_rearranges k : rearranges (key_order k).
Proof.
  intros l. unfold key_order. destruct (1 <? k)%nat; rewrite ?sort_permutation; apply Hlegal.
Qed.

Lemma keys_maximal e : maximal_from T (sat now) key_pass e.
Proof. intros x _. unfold key_pass. compare_all; try destruct (descend _ _); lra. Qed.

Lemma keys_length k e : total_length (keys k e) == f T (sat now) e.
Proof. apply cut_length; [apply key_order_rearranges | apply keys_maximal]. Qed.

Lemma key_ready k x e : proper T e -> sat now e = true -> In x (keys k e) -> within T x e /\
  ready now x.
Proof.
  intros He Hsat (Hx & Hpass & Hsat')%(in_cut _ key_pass _ (key_order_rearranges k)).
  split; [easy|]. pose proof (within_proper x e Hx He) as Hproper. split; [easy|].
  split; [apply moment_refl|]. split; [now destruct Hsat' as [->|]|]. right. split; [easy|].
  pose proof (keys_maximal x x (or_introl eq_refl)) as H. rewrite Hpass in H.
  destruct Hproper as (_ & ?%budget_bounds & _). lra.
Qed.

Lemma keys_nonempty k e : 0 < len e -> keys k e <> [].
Proof.
  intros He E. pose proof (keys_length k e) as H. rewrite E in H. pose proof (len_le_f (sat now) e).
  simpl in H. lra.
Qed.

End OnHST.

Arguments ready T : clear implicits.
Arguments key_pass T : clear implicits.
Global Opaque time_forwarding.
