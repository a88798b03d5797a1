(** * Each phase is clear (Lemma 16), and serves a request *)

From OSD Require Export Proofs.Waiting.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (k : nat) (choose : policy).
Hypothesis Hlegal : forall s, legal (choose s).

(** [G] is a supply, from pending requests alone, that saturates the edges when the counters do. *)
Record explains (s : state) (G : moment -> vertex -> Q) : Prop := {
  supply_nonneg : forall μ v, 0 <= G μ v;
  supply_pending : forall μ v, (forall r, In r (pending s) -> leaf r <> v) -> G μ v <= 0;
  supply_saturates : forall i x μ, (i < k)%nat -> proper T x ->
  len x == entry T (place (servers s) i) (far_end x) ->
    now s ≼ μ -> has_come (saturates_at T how s x) μ = true <-> len x <= flow T (G μ) x
}.

Lemma explains_unoccupied s G μ : sound T k s -> explains s G -> unoccupied s (G μ).
Proof. intros Hs HG v Hv. apply HG. intros r Hr%(pending_unoccupied k s Hs) <-. congruence. Qed.

Variables (s : state) (G : moment -> vertex -> Q) (μ : moment).
Hypotheses (Hs : sound T k s) (HG : explains s G) (Hend : end_of_waiting T how s = Some μ).

Notation p := (phase_at T how choose s μ).
Notation e := (major p).

Definition phase_table : edge -> option moment :=
  look_up edge_eq_dec (saturates_at T how s) (saturation_table T how s e).
Definition phase_keys : list edge := ordered_keys T (choose s) μ phase_table k e.

Lemma phase_table_eq x : phase_table x = saturates_at T how s x.
Proof. apply look_up_tabulate. Qed.

Lemma phase_moves : moves p = visit_all T how (choose s) μ phase_table (servers s) phase_keys.
Proof. unfold phase_keys. now rewrite <- (proj1 (servers_placed k s Hs)). Qed.

Lemma phase_now : now s ≼ μ.
Proof. pose proof (end_of_waiting_spec how k s Hs) as H. rewrite Hend in H. apply H. Qed.

Lemma trigger_spec :
  is_alarm T k s (server p) e /\ has_come (saturates_at T how s e) μ = true /\
  (how = Memoryless -> forall j x, is_alarm T k s j x -> has_come (saturates_at T how s x) μ
  = true -> len e <= len x).
Proof.
  pose proof (end_of_waiting_spec how k s Hs) as H. rewrite Hend in H.
  destruct H as (_ & i & x & Halarm & Hsat). cbn [phase_at server major].
  pose proof (trigger_legal _ (Hlegal s) (triggers T how s μ)) as Hin.
  destruct (trigger _ _) as [j y]. cbn [fst snd]. unfold triggers in Hin.
  set (l := map fst _) in Hin.
  assert (Hl : forall j y, In (j, y) l <-> is_alarm T k s j y /\ has_come (saturates_at T how s y) μ
    = true).
  { intros j' y'. unfold l. rewrite in_map_iff. split.
    - intros ([[? ?] ?] & [= -> ->] & [[? ->]%(in_alarms how k) ?]%filter_In); easy.
    - intros []. exists (j', y', saturates_at T how s y').
      now rewrite filter_In, (in_alarms how k). }
  clearbody l. assert (Hx : In (i, x) l) by now apply Hl. cbv zeta in Hin.
  assert (Hsome : forall (m : list (nat * edge)) a, In a m -> m <> []) by now intros ? ? ? ->.
  destruct how; [destruct (proj1 (Hl j y) (Hin (Hsome _ _ Hx))); easy..|].
  assert (In (j, y) (filter (fun a => forallb (fun b => len (snd a) <=? len (snd b)) l) l))
    as [[Hj Hy]%Hl Hshortest]%filter_In; [apply Hin|]; cycle 1.
  - split; [easy|]. split; [easy|]. intros _ j' y' ? ?. rewrite forallb_forall in Hshortest.
    now apply le_true, (Hshortest (j', y')), Hl.
  - apply (Hsome _ (least (fun a b => len (snd a) <=? len (snd b)) (i, x) l)), filter_In. split.
    + edestruct (@least_in (nat * edge)) as [<-|Hleast]; [easy | exact Hleast].
    + apply forallb_forall. intros b Hb.
      apply le_true, (least_le _ (fun a b => len (snd a) <= len (snd b))); auto using in_cons;
        intros; compare_all; lra.
Qed.

Lemma some_server : (0 < k)%nat.
Proof. destruct trigger_spec as [[H _] _]. lia. Qed.

Lemma server_on_tree : on_tree T (place (servers s) (server p)).
Proof. apply Hs, trigger_spec. Qed.

Lemma major_spec : proper T e /\ len e == entry T (place (servers s) (server p)) (far_end e) /\
                   distance T (place (servers s) (server p)) ⟨far_end e⟩ <= 3 * len e.
Proof.
  destruct trigger_spec as [[_ H] _]. pose proof server_on_tree as Hp.
  split; [eauto using major_proper|].
  apply in_major_edges in H as (v & -> & Hv & Hmajor & _); [|easy]. rewrite len_edge_to.
  split; [easy | now apply distance_major].
Qed.

Lemma major_saturated : saturated_by phase_table μ e = true.
Proof. unfold saturated_by. rewrite phase_table_eq. apply trigger_spec. Qed.

Lemma phase_saturation x ν : within T x e -> μ ≼ ν -> saturated_by phase_table ν x = true <->
  len x <= flow T (G ν) x.
Proof.
  intros Hx Hν. unfold saturated_by. rewrite phase_table_eq.
  destruct major_spec as (Hproper & Hlen & _).
  apply (supply_saturates s G HG (server p)); eauto using within_proper, moment_trans, phase_now,
    within_entry, server_on_tree.
  apply trigger_spec.
Qed.

(** Lemma 16, and more: no server is in X_e, and none is nearer to its root than ℓ(e). Such a
    server would have a shorter saturated major edge. *)
Theorem phase_is_clear j : how = Memoryless \/ k = 1%nat -> (j < k)%nat ->
  clear_of T e (place (servers s) j).
Proof.
  intros Hreading Hj.
  destruct major_spec as (Hproper & Hlen & _), trigger_spec as ([Hi _] & _ & Hshortest).
  pose proof (proj2 (servers_placed k s Hs) j Hj) as Hp. destruct Hreading as [Hhow|Hone].
  - apply (saturated_is_clear _ Hp (G μ));
      [|easy | apply phase_saturation; auto using within_refl, moment_refl, major_saturated].
    intros v Hv Hmajor Hshort. destruct (Qlt_le_dec 0 (entry T (place (servers s) j) v)) as [Hpos|];
      [|apply (calm_at_own_place k); auto using explains_unoccupied].
    pose proof (len_edge_to (T := T) (place (servers s) j) v) as E. apply Qnot_lt_le. intros Hover.
    unfold flow_to in Hover. enough (len e <= len (edge_to T (place (servers s) j) v)) by lra.
    apply (Hshortest Hhow j).
    + split; [easy | apply in_major_edges; eauto].
    + apply (supply_saturates s G HG j); auto using edge_to_proper, phase_now. lra.
  - replace j with (server p) in * by lia. apply clear_by_entry; [easy | apply Hproper | lra].
Qed.

Lemma major_whole : k = 1%nat -> budget e == len e.
Proof.
  intros Hone. destruct major_spec as ((Hv & Hpos & _) & Hlen & _), trigger_spec as ([Hi _] & _).
  destruct (entry_power _ server_on_tree (far_end e)) as [z Hz];
    [| lra | easy | apply (budget_of_power _ z); lra].
  replace (server p) with O by lia. now apply Hs.
Qed.

Lemma phase_key_ready x : In x phase_keys -> within T x e /\ ready T μ phase_table μ x.
Proof. apply key_ready; [easy | apply major_spec | apply major_saturated]. Qed.

Lemma phase_keys_proper x : In x phase_keys -> proper T x.
Proof. now intros (_ & H & _)%phase_key_ready. Qed.

Lemma phase_moves_ok : moves_ok T k (moves p).
Proof.
  rewrite phase_moves. apply visit_all_ok; auto using phase_keys_proper, some_server. apply Hs.
Qed.

Lemma phase_moves_time m : In m (moves p) -> when m = time μ.
Proof. rewrite phase_moves. apply visit_all_time. Qed.

Lemma phase_serves x r : In x phase_keys -> In r (pending s) ->
  In (leaf r) (time_forwarding T how (choose s) μ phase_table x) -> reaches_leaf (moves p) r = true.
Proof.
  intros Hx (_ & Hleaf & _)%(pending_valid k s Hs)%request_parts H. rewrite phase_moves.
  apply (visit_all_reaches _ _ _ _ _ x (leaf r) Hx), tour_reaches; auto.
  now apply phase_keys_proper.
Qed.

Theorem phase_serves_a_request : exists r, In r (pending s) /\ reaches_leaf (moves p) r = true.
Proof.
  assert (exists x, In x phase_keys) as [x Hx].
  { destruct phase_keys as [|x l] eqn:E; [|exists x; now left].
    apply keys_nonempty in E; [easy.. | apply major_spec]. }
  destruct (phase_key_ready x Hx) as (Hwithin & (_ & Hlen & _) & _ & Hsat & _).
  destruct (flow_has_source (saturated_by phase_table μ) (G μ) x) as (y & Hy & Hpos).
  - intros y Hy H. apply Qlt_le_weak, Qnot_le_lt.
    rewrite <- phase_saturation; eauto using within_trans, moment_refl. congruence.
  - apply phase_saturation in Hsat; auto using moment_refl. lra.
  - destruct (pending_at s (far_end y)) as [|r l] eqn:E.
    + enough (G μ (far_end y) <= 0) by lra. apply HG. intros r Hr Hleaf.
      assert (H : In r (pending_at s (far_end y))) by now apply in_pending_at. now rewrite E in H.
    + assert (In r (pending_at s (far_end y))) as [Hr Hleaf]%in_pending_at by (rewrite E; now left).
      exists r. split; [easy|]. apply (phase_serves x); auto. rewrite Hleaf.
      apply (forwarding_reaches _ _ _ _ (Hlegal s) μ); auto using moment_refl.
Qed.

Lemma sound_after_phase : sound T k (after_phase T how s μ (moves p)).
Proof.
  pose proof phase_now as Hnow. split; cbn [after_phase servers now pending].
  - apply placed_after; [apply Hs | apply phase_moves_ok].
  - intros Hone. rewrite phase_moves.
    destruct (visit_all_ends how (choose s) μ phase_table k (Hlegal s) some_server phase_keys
      (servers s)) as (i & x & Hi & _ & E);
      [apply keys_nonempty; [easy | apply major_spec] | apply phase_keys_proper | apply Hs |].
    replace i with O in E by lia. now rewrite E.
  - eauto using moment_trans, now_started.
  - intros r [Hr _]%filter_In. now apply Hs.
  - intros r [Hr%(pending_arrived k s Hs) _]%filter_In. clear - Hr Hnow. moments.
  - intros r [Hr H%negb_true_iff]%filter_In. apply unoccupied_after; [now apply Hs | exact H].
Qed.

End OnHST.

Arguments explains T : clear implicits.
Arguments phase_table T : clear implicits.
Arguments phase_keys T : clear implicits.
