(** * The algorithm as printed is not competitive

    In each round of star-burst the urgent request starts a phase with the key edge [home], upward.
    Time-Forwarding stops only when the slow leaves saturate, all at once, so the phase visits them
    all. Offline, they are visited once, at the end. *)

From Coq Require Import Qround.
From OSD Require Export Proofs.Competitive Algorithm.Witnesses.

Lemma sort_id {A} (key : A -> Q) l : sorted_by key l -> sort_by key l = l.
Proof.
  induction l as [|x l IH]; [easy|]. intros [Hl Hx]%sorted_cons. simpl. rewrite IH by easy.
  destruct l as [|y l]; [easy|]. simpl. specialize (Hx y (in_eq _ _)). compare_all; [easy | lra].
Qed.

Lemma sorted_app {A} (key : A -> Q) t l l' : sorted_by key l' ->
  (forall x, In x l -> key x == t) -> (forall y, In y l' -> t <= key y) -> sorted_by key (l ++ l').
Proof.
  intros Hl' Hl Hlater. induction l as [|x l IH]; [easy|]. apply sorted_cons.
  split; [auto using in_cons|]. pose proof (Hl x (in_eq _ _)).
  intros y [Hy|Hy%Hlater]%in_app_or; [specialize (Hl y (in_cons _ _ _ Hy))|]; lra.
Qed.

Section Star.
Variable n : nat.
Notation T := (star (S n)).
Notation ℓ := (length_of T).

Lemma star_edges : edges T = map (fun i => [i]) (seq 0 (S (S n))).
Proof.
  unfold edges, star. change (seq 0 (S (S n))) with (O :: seq 1 (S n)). cbn [map fst].
  now rewrite <- seq_shift, !map_map.
Qed.

Lemma in_star v : In v (edges T) <-> exists i, v = [i] /\ (i < S (S n))%nat.
Proof.
  rewrite star_edges, in_map_iff.
  split; intros (i & E & H); exists i; rewrite in_seq in *; split; auto; lia.
Qed.

Lemma star_length i : (i < S n)%nat -> ℓ [S i] = 1.
Proof.
  intros Hi. unfold star. cbn [length_of]. rewrite same_false by easy.
  assert (H : In i (seq 0 (S n))) by (apply in_seq; lia).
  induction (seq 0 (S n)) as [|j l IH]; [easy|]. cbn [map length_of].
  destruct (same_cases [S j] [S i]); [easy|]. destruct H; [congruence | auto].
Qed.

Lemma star_leaf i : children T [i] = [].
Proof. apply filter_none. intros c (j & -> & _)%in_star. now apply same_false. Qed.

Global Instance star_hst : HST T.
Proof.
  unfold HST, is_hst. rewrite !andb_true_iff. split; [split; [easy|]|].
  - assert (H : NoDup (vertices T)).
    { constructor; [now intros (? & ? & _)%in_star|]. rewrite star_edges.
      apply FinFun.Injective_map_NoDup, seq_NoDup. now intros ? ? [=]. }
    induction H as [|v l Hv _ IH]; [easy|]. cbn [distinct]. rewrite IH, andb_true_r.
    now apply negb_true_iff, not_true_iff_false; rewrite existsb_same.
  - apply forallb_forall. intros e ([|i] & -> & Hi)%in_star; [easy|].
    now rewrite star_length by lia.
Qed.

Lemma star_depth : depth T = 1%nat.
Proof.
  apply Nat.le_antisymm; [|now apply (edge_depth home); left].
  apply list_max_le, Forall_map, Forall_forall. now intros v (i & -> & _)%in_star.
Qed.

Lemma star_child i : (i < S (S n))%nat -> In [i] (children T root).
Proof. intros Hi. apply in_children. split; [apply in_star; eauto | easy]. Qed.

Lemma star_vertex i : (i < S (S n))%nat -> In [i] (vertices T).
Proof. intros Hi. right. apply in_star. eauto. Qed.

Lemma star_distance u v : In u (vertices T) -> In v (vertices T) -> distance T ⟨u⟩ ⟨v⟩ <= 4.
Proof.
  assert (H : forall v, In v (vertices T) -> distance T ⟨v⟩ ⟨root⟩ <= 2).
  { intros w [<-|(i & -> & Hi)%in_star]; [now rewrite distance_refl|].
    rewrite distance_child by now apply star_child.
    destruct i; [easy | now rewrite star_length by lia]. }
  intros Hu%H Hv%H. rewrite distance_sym in Hv. pose proof (triangle (T := T) ⟨u⟩ ⟨root⟩ ⟨v⟩). lra.
Qed.

Lemma leaf_edge_children x i : far_end x = [i] -> child_edges T x = [].
Proof. intros E. unfold child_edges. now rewrite E, star_leaf. Qed.

Lemma flood_large : 2 <= flood T.
Proof.
  unfold flood. rewrite Qred_correct.
  pose proof (sum_member ℓ (edges T) home (fun x _ => length_nonneg x) (in_eq _ _)) as H.
  change (ℓ home) with 2 in H. lra.
Qed.

(** ** The run *)

Variable choose : policy.
Hypothesis Hlegal : forall s, legal (choose s).
Notation keeps := (keeps_with_resets (T := T)).
Notation history := (history T Paper 1 keeps choose).
Let Hbooks : bookkeeping T Paper 1 keeps := resets_bookkeeping Paper ltac:(discriminate).

Local Opaque star.

(** All that is pending has just arrived, at [t], with a deadline and no other penalty. *)
Definition just_arrived (s : state) (t : Q) (l : list (Q * vertex)) : Prop :=
  now s = start_of t /\ pending s = map (fun x => due_in (fst x) (snd x) t) l.

Definition deadline_poured (s : state) (due : Q) (ν : moment) : Q :=
  value (jump due 0 (flood T + theta (since s))) ν.

Lemma deadline_bounds s due ν : 0 <= deadline_poured s due ν /\
  (time ν < due -> deadline_poured s due ν == 0) /\
  (due < time ν -> flood T <= deadline_poured s due ν).
Proof.
  pose proof flood_large. pose proof (theta_nonneg (since s)). unfold deadline_poured.
  cbn [value jump]. compare_all; linear.
Qed.

Lemma supply_of_deadlines s G debt t l ν v : sound T 1 s -> keeps s G debt -> just_arrived s t l ->
  G ν v == Qmin (flood T)
  (sum (fun x => only_if (same (snd x) v) (deadline_poured s (t + fst x) ν)) l).
Proof.
  intros Hs (ρ & -> & Hρ) [Hnow Hpending]. pose proof (since_le_now _ _ _ Hρ) as Hsince.
  rewrite Hnow in Hsince.
  assert (Hzero : forall r, In r (pending s) -> total (T := T) s (since s) r == 0).
  { intros r Hr. apply poured_early; [eapply request_penalty, Hs, Hr | apply height_nonneg|].
    rewrite Hpending in Hr. now apply in_map_iff in Hr as (x & <- & _). }
  pose proof (residue_bounds _ _ _ Hρ v) as Hv.
  rewrite sum_zero in Hv by (intros r [Hr _]%in_pending_at; auto). apply Q.min_compat; [easy|].
  setoid_replace (ρ v) with 0 by lra. rewrite Qplus_0_l. unfold fresh, pending_at.
  rewrite sum_filter. rewrite Hpending in *. rewrite sum_map. apply sum_eq. intros [d u] Hx.
  cbn [fst snd leaf due_in]. destruct (same u v); [cbn [only_if] | easy].
  rewrite (Hzero (due_in d u t)) by apply (in_map (fun x => due_in (fst x) (snd x) t) _ _ Hx).
  assert (E : total (T := T) s ν (due_in d u t) == deadline_poured s (t + d) ν).
  { unfold total, poured, deadline_poured.
    cbn [due_in penalty_of points deadline arrival poured_after rate].
    destruct (is_due _ 0); cbn [value plus constant ray]; lra. }
  pose proof (deadline_bounds s (t + d) ν) as [H _]. clear - E H. linear.
Qed.

Lemma step_arrival s G debt r future ps : history s G debt (r :: future) ps ->
  pending s = [] \/ arrival r <= time (now s) ->
  exists G', history (after_arrival s r) G' debt future ps.
Proof.
  intros H Hidle. inversion H as [| |? ? ? ? μ ? ? Hgood E]; subst; [eauto | exfalso].
  destruct (good_starts_phase _ _ _ Hbooks _ _ _ _ _ Hgood E) as (Hs & HG & Hend).
  destruct (serve_spec _ _ _ _ _ _ _ _ Hgood E) as (_ & [Hnow _] & Hlater), Hidle as [Hnone|Hle].
  - destruct (phase_serves_a_request Paper 1 choose Hlegal s G μ Hs HG Hend) as (x & Hx & _).
    now rewrite Hnone in Hx.
  - specialize (Hlater r (in_eq _ _)). clear - Hlater Hnow Hle. moments.
Qed.

Lemma step_arrivals t future ps debt l : l <> [] -> forall s G done,
  history s G debt (map (fun x => due_in (fst x) (snd x) t) l ++ future) ps ->
  (forall x, In x l -> occupied (servers s) (snd x) = false) -> pending s = [] /\ done = [] \/
  just_arrived s t done ->
  exists s' G', history s' G' debt future ps /\ servers s' = servers s /\
  just_arrived s' t (done ++ l).
Proof.
  induction l as [|x l IH]; [easy|]. intros _ s G done H Hfree Hstate.
  apply step_arrival in H as [G' H];
    [|destruct Hstate as [[]|[-> _]]; [now left | right; apply Qle_refl]].
  assert (Hnew : just_arrived (after_arrival s (due_in (fst x) (snd x) t)) t (done ++ [x])).
  { split; [easy|]. cbn [after_arrival pending leaf due_in]. rewrite Hfree, map_app by now left.
    now destruct Hstate as [[-> ->]|[_ ->]]. }
  destruct l as [|y l]; [eauto|]. change (x :: y :: l) with ([x] ++ y :: l). rewrite app_assoc.
  apply (IH ltac:(easy) _ G' _ H); auto using in_cons.
Qed.

Lemma step_phase s G debt t l v future ps : history s G debt future ps -> just_arrived s t l ->
  In (0, v) l ->
  (forall r, In r future -> t < arrival r) ->
  exists μ G' debt' ps', let p := phase_at T Paper choose s μ in
    ps = p :: ps' /\ starts_phase T Paper 1 s G μ /\
    (forall r, In r future -> time μ < arrival r) /\
    history (after_phase T Paper s μ (moves p)) G' debt' future ps'.
Proof.
  intros H Hjust Hv Hlater.
  pose proof (history_good _ _ _ _ _ _ _ _ _ H) as (Hs & Hkeeps & Hfuture).
  assert (Hoverdue : forall t', t < t' -> ~ waits T Paper 1 s (start_of t')).
  { intros t' Ht Hwaits.
    pose proof (supply_of_deadlines s G debt t l (start_of t') v Hs Hkeeps Hjust) as E.
    destruct Hkeeps as (ρ & -> & Hρ). assert (Hr : In (due_in 0 v t) (pending s))
      by (rewrite (proj2 Hjust); apply (in_map (fun x => due_in (fst x) (snd x) t) _ _ Hv)).
    eapply waits_small in Hwaits; eauto; [|discriminate].
    apply (sum_member
      (fun x => only_if (same (snd x) v) (deadline_poured s (t + fst x) (start_of t')))) in Hv;
      [|intros x _; destruct (same _ v); [apply deadline_bounds | easy]].
    cbn [fst snd] in Hv. rewrite same_refl in Hv.
    destruct (deadline_bounds s (t + 0) (start_of t')) as (_ & _ & Hfull). unfold capped in E.
    cbn [only_if time start_of leaf due_in] in *. clear - E Hwaits Hv Hfull Ht. linear. }
  pose proof (next_event_spec Paper 1 s future Hs Hfuture) as Hnext.
  destruct H as [s G debt _ E|s G G' debt r later ps _ E _ _|s G G' debt μ future ps Hgood E S _ _
    H]; rewrite E in Hnext.
  - destruct (Hoverdue (t + 1)); [lra|]. apply Hnext. rewrite (proj1 Hjust). left. simpl. lra.
  - destruct (Hoverdue (arrival r)); [apply Hlater; now left | apply Hnext].
  - exists μ, G'. eexists. exists ps. split; [easy|].
    split; [eapply good_starts_phase; eassumption|]. split; [apply Hnext | exact H].
Qed.

Lemma alone_unoccupied s v u : sound T 1 s -> place (servers s) 0 = ⟨v⟩ -> v <> u ->
  occupied (servers s) u = false.
Proof.
  intros Hs E Hne. apply not_true_iff_false. intros (i & Hi & Hat)%occupied_true.
  rewrite (proj1 (servers_placed 1 s Hs)) in Hi. apply Nat.lt_1_r in Hi as ->. rewrite E in Hat.
  now apply is_at_true in Hat as [].
Qed.

Section OnePhase.
Variables (s : state) (G : moment -> vertex -> Q) (debt t : Q) (μ : moment).
Hypotheses (Hstarts : starts_phase T Paper 1 s G μ) (Hkeeps : keeps s G debt).
Notation p := (phase_at T Paper choose s μ).
Notation s' := (after_phase T Paper s μ (moves p)).
Notation table := (phase_table T Paper choose s μ).
Notation keys := (phase_keys T Paper 1 choose s μ).

Lemma ends_at_key : exists x, In x keys /\ place (servers s') 0 = ⟨far_end x⟩.
Proof.
  destruct Hstarts as (Hs & HG & Hend). cbn [after_phase servers].
  rewrite (phase_moves Paper 1 choose s μ Hs).
  destruct (visit_all_ends (T := T) Paper (choose s) μ table 1 (Hlegal s) Nat.lt_0_1 keys
    (servers s)) as (i & x & ->%Nat.lt_1_r & H);
    [apply keys_nonempty; [easy | now apply (major_spec Paper 1)] | now apply phase_keys_proper |
    apply Hs | eauto].
Qed.

Lemma major_alone : exists v, major p = edge_to T (place (servers s) 0) v /\ In v (vertices T) /\
  is_major T (place (servers s) 0) v = true /\ 0 < entry T (place (servers s) 0) v.
Proof.
  destruct Hstarts as (Hs & _ & Hend), (trigger_spec Paper 1 choose Hlegal s μ Hs Hend)
    as [[E%Nat.lt_1_r H] _].
  rewrite E in H. apply in_major_edges in H; [easy | apply Hs; lia].
Qed.

Lemma not_own_place v : In v (vertices T) -> entry T ⟨v⟩ v <= 0.
Proof.
  intros Hv. rewrite <- (distance_refl (T := T) ⟨v⟩).
  apply entry_le_distance; auto using vertex_on_tree.
Qed.

Lemma leaf_saturation x i ν : within T x (major p) -> far_end x = [i] -> μ ≼ ν ->
  saturated_by table ν x = true <-> len x <= G ν [i].
Proof.
  intros Hx E Hν. destruct Hstarts as (Hs & HG & Hend).
  rewrite (phase_saturation Paper 1 choose Hlegal s G μ) by easy.
  rewrite flow_eq, (leaf_edge_children x i E), E. cbn [sum]. lra.
Qed.

(** The call from home takes the server back. *)
Lemma phase_home : just_arrived s t [(0, home)] -> place (servers s) 0 = ⟨root⟩ ->
  pending s' = [] /\ place (servers s') 0 = ⟨home⟩.
Proof.
  intros [_ Hpending] Hplace. pose proof Hstarts as (Hs & HG & Hend). split.
  - destruct (phase_serves_a_request Paper 1 choose Hlegal s G μ Hs HG Hend) as (r & Hr & H).
    cbn [after_phase pending]. rewrite Hpending in *. destruct Hr as [<-|[]]. cbn [map filter].
    now rewrite H.
  - destruct ends_at_key as (x & Hx & ->). f_equal.
    apply phase_key_ready in Hx as (Hx & (_ & Hlen & _) & _ & Hsat & _); [|easy..].
    destruct major_alone as (v & E & [<-|(i & -> & _)%in_star] & _ & Hpos); rewrite Hplace in *;
      [pose proof (not_own_place root (in_eq _ _)); lra|].
    assert (Hfar : far_end x = [i]).
    { apply in_reached in Hx as [->|(c & Hc & _)]; [now rewrite E|].
      now rewrite (leaf_edge_children _ i) in Hc by now rewrite E. }
    apply (leaf_saturation x i) in Hsat; auto using moment_refl. rewrite Hfar.
    destruct (same_cases [i] home) as [|Hne]; [easy|]. enough (G μ [i] <= 0) by lra. apply HG.
    rewrite Hpending. intros r [<-|[]]. simpl. congruence.
Qed.

Variable patience : Q.
Definition wave : list (Q * vertex) := map (fun i => (patience, slow i)) (seq 0 n) ++ [(0, urgent)].
Hypotheses (Hjust : just_arrived s t wave) (Hplace : place (servers s) 0 = ⟨home⟩)
  (Hsoon : time μ < t + patience) (Hpatient : 0 < patience).

Lemma major_upward : far_end (major p) = root /\ len (major p) == 2.
Proof.
  assert (Hp : on_tree T ⟨home⟩) by (apply vertex_on_tree, star_vertex; lia).
  assert (Hroot : entry T ⟨home⟩ root == 2).
  { assert (E : covered T ⟨home⟩ home == 2) by (rewrite covered_vertex, beneath_refl; reflexivity).
    rewrite (entry_from_child _ Hp home); [easy | apply star_child; lia | lra]. }
  destruct major_alone as (v & -> & [<-|([|i] & -> & Hi)%in_star] & Hmajor & Hpos);
    rewrite Hplace in *.
  - now rewrite len_edge_to.
  - pose proof (not_own_place _ (star_vertex O Hi)). unfold home in *. lra.
  - rewrite (is_major_child _ Hp _ _ (star_child _ Hi)), le_true, star_length in Hmajor by lia. lra.
Qed.

Lemma major_children x : In x (child_edges T (major p)) <-> exists i, x = down T [S i] /\
  (i < S n)%nat.
Proof.
  destruct major_upward as [Hfar Hlen]. rewrite in_child_edges, Hfar. split.
  - intros (c & -> & ([|i] & -> & Hi)%child_is_edge%in_star & H);
      [change (ℓ [O]) with 2 in H; lra | exists i; split; [easy | lia]].
  - intros (i & -> & Hi). exists [S i]. rewrite star_length by easy.
    repeat split; [apply star_child; lia | lra].
Qed.

Lemma wave_saturation i ν : (i < S n)%nat -> μ ≼ ν ->
  saturated_by table ν (down T [S i]) = true <->
  1 <= deadline_poured s (t + match i with O => 0 | _ => patience end) ν.
Proof.
  intros Hi Hν.
  rewrite (leaf_saturation _ (S i)); [|apply child_within, major_children; eauto | easy..].
  rewrite (supply_of_deadlines s G debt t wave ν _ (proj1 Hstarts) Hkeeps Hjust). cbn [len down].
  rewrite star_length by easy. unfold wave. rewrite sum_app, sum_map. cbn [sum fst snd].
  pose proof flood_large as Hflood. clear - Hflood Hi. destruct i as [|i].
  - rewrite sum_zero, same_refl by (intros j _; now rewrite same_false). cbn [only_if]. linear.
  - rewrite (sum_single _ _ i), same_refl, (same_false urgent);
      [cbn [only_if]; linear | easy | apply seq_NoDup | apply in_seq; lia |].
    intros j _ Hne. rewrite same_false; [easy | unfold slow; congruence].
Qed.

Lemma only_urgent ν : μ ≼ ν -> deadline_poured s (t + patience) ν < 1 ->
  f_of_children T (saturated_by table ν) (major p) <= 1.
Proof.
  intros Hν Hless. assert (E : f T (saturated_by table ν) (down T urgent) == 1).
  { rewrite f_eq. unfold f_of_children, critical_children. rewrite (leaf_edge_children _ 1) by easy.
    cbn [len down]. unfold urgent. now rewrite star_length by lia. }
  apply (Qle_trans _ (sum (f T (saturated_by table ν)) [down T urgent])); [|cbn [sum]; lra].
  apply sum_incl; [apply NoDup_filter, child_edges_distinct | | intros x [<-|[]]; lra].
  intros x [([|i] & -> & Hi)%major_children Hsat]%in_critical_children; [now left|].
  apply wave_saturation in Hsat; auto. lra.
Qed.

Lemma one_key : keys = [major p].
Proof.
  unfold phase_keys. rewrite keys_cut, cut_eq by now apply key_order_rearranges.
  destruct major_upward as [_ Hlen].
  destruct (deadline_bounds s (t + patience) μ) as (_ & Hzero & _).
  pose proof (only_urgent μ (moment_refl μ) ltac:(lra)). unfold key_pass. compare_all; easy || lra.
Qed.

Lemma all_forwarded i : (i < S n)%nat ->
  In [S i] (time_forwarding T Paper (choose s) μ table (major p)).
Proof.
  intros Hi. destruct Hstarts as (Hs & HG & Hend), major_upward as [_ Hlen].
  assert (Hpos : 0 < len (major p)) by lra.
  assert (Hall : forall ν, μ ≼ ν -> 1 <= deadline_poured s (t + patience) ν ->
                           saturated_by table ν (major p) = true /\
                           In (down T [S i]) (reached T (saturated_by table ν) (major p))).
  { intros ν Hν Hfull. split; [now apply (sat_mono _ μ), (major_saturated Paper 1)|].
    apply in_reached. right. exists (down T [S i]). split; [apply major_children; eauto|].
    split; [|apply in_reached; now left]. apply wave_saturation; auto. destruct i; [|easy].
    pose proof flood_large. pose proof (deadline_bounds s (t + patience) ν).
    pose proof (deadline_bounds s (t + 0) ν). lra. }
  destruct (stop (forecast T μ table (major p))) as [τ|] eqn:E.
  - rewrite time_forwarding_eq, E by easy.
    apply forecast_spec in E as (Hτ & [_ Hover]%over_true & _).
    destruct (Hall τ Hτ) as [Hsat Hin];
      [apply Qnot_lt_le; intros H%only_urgent; [apply budget_bounds in Hpos; lra | easy]|].
    apply in_or_app. left. unfold critical_subtree. rewrite Hsat. apply (in_map far_end _ _ Hin).
  - set (ν := start_of (t + patience + 1)).
    destruct (Hall ν) as [Hsat Hin]; [left; simpl time; lra | |].
    + pose proof flood_large. pose proof (deadline_bounds s (t + patience) ν) as Hν.
      simpl time in Hν. lra.
    + apply (forwarding_reaches Paper (choose s) μ table (Hlegal s) ν _ (down T [S i])); auto.
      rewrite E. now right.
Qed.

(** The phase for the urgent request visits every leaf. *)
Lemma phase_burst : pending s' = [] /\ place (servers s') 0 = ⟨root⟩ /\
  of_nat n <= travel T (servers s) (moves p).
Proof.
  pose proof Hstarts as (Hs & HG & Hend).
  assert (Hserved : forall x, In x wave -> visits (moves p) (snd x) = true).
  { intros x Hx.
    apply (phase_serves Paper 1 choose Hlegal s μ Hs Hend (major p) (due_in (fst x) (snd x) t)).
    - rewrite one_key. now left.
    - rewrite (proj2 Hjust). apply (in_map (fun x => due_in (fst x) (snd x) t) _ _ Hx).
    - apply in_app_or in Hx as [(i & <- & Hi%in_seq)%in_map_iff|[<-|[]]]; apply all_forwarded;
        lia. }
  split; [|split].
  - apply filter_none. rewrite (proj2 Hjust). intros r (x & <- & Hx%Hserved)%in_map_iff.
    now apply negb_false_iff.
  - destruct ends_at_key as (x & Hx & ->). rewrite one_key in Hx. destruct Hx as [<-|[]].
    now rewrite (proj1 major_upward).
  - assert (Hp : on_tree T ⟨home⟩) by (apply vertex_on_tree, star_vertex; lia).
    rewrite (proj2 (alone_moves s Hs (moves p) ltac:(eapply phase_moves_ok; eassumption))), Hplace.
    refine (Qle_trans _ _ _ _ (entries_le_walk _ _ Hp)).
    eapply Qle_trans; [|apply (sum_incl _ (map slow (seq 0 n)))].
    + rewrite sum_map, (sum_eq _ (fun _ => 1)), sum_const, seq_length; [lra|]. intros i Hi.
      assert (H : visits (moves p) (slow i) = true) by apply (Hserved (patience, slow i)),
        in_or_app, or_introl, (in_map (fun i => (patience, slow i))), Hi.
      apply in_seq in Hi. rewrite visited_on_walk by easy.
      cbn [only_if]. unfold slow.
      rewrite entry_from_above, star_length;
        [easy | lia | easy | apply in_star; eexists; split; [easy | lia] |].
      rewrite covered_vertex. cbn [beneath home]. now rewrite !same_false.
    + apply FinFun.Injective_map_NoDup, seq_NoDup. now intros ? ? [=].
    + intros v (i & <- & Hi%in_seq)%in_map_iff. apply star_vertex. lia.
    + intros v _. destruct (on_walk _ _ _ v); [now apply entry_nonneg | easy].
Qed.

End OnePhase.

Definition bursts (patience : Q) (first count : nat) : list request :=
  flat_map (fun j => burst n patience (of_nat j)) (seq first count).

Lemma in_bursts patience first count r : In r (bursts patience first count) ->
  exists j, (first <= j < first + count)%nat /\
    ((exists i, (i < n)%nat /\ r = due_in patience (slow i) (of_nat j)) \/
     r = due_in 0 urgent (of_nat j) \/ r = due_in 0 home (of_nat j + (1 # 2))).
Proof.
  intros (j & Hj%in_seq & H)%in_flat_map. exists j. split; [easy|].
  apply in_app_or in H as [(i & <- & Hi%in_seq)%in_map_iff|[<-|[<-|[]]]]; auto. left. exists i.
  split; [lia | easy].
Qed.

Lemma bursts_later patience j count r : In r (bursts patience (S j) count) ->
  of_nat j + 1 <= arrival r.
Proof.
  intros (i & [Hi%of_nat_le _] & [(? & _ & ->)|[->| ->]])%in_bursts; rewrite of_nat_S in Hi; simpl;
    lra.
Qed.

Lemma bursts_cons patience j count : bursts patience j (S count) =
  map (fun x => due_in (fst x) (snd x) (of_nat j)) (wave patience) ++ due_in 0 home
  (of_nat j + (1 # 2)) :: bursts patience (S j) count.
Proof.
  unfold bursts, wave. cbn [seq flat_map]. unfold burst at 1.
  now rewrite map_app, map_map, <- !app_assoc.
Qed.

Lemma bursts_sorted patience count : forall j, sorted_by arrival (bursts patience j count).
Proof.
  induction count as [|count IH]; intros j; [constructor|]. rewrite bursts_cons.
  apply (sorted_app _ (of_nat j)).
  - apply sorted_cons. split; [easy|]. intros r H%bursts_later. simpl. lra.
  - now intros r (x & <- & _)%in_map_iff.
  - intros r [<-|H%bursts_later]; simpl; lra.
Qed.

Theorem bursts_cost patience count : 1 <= patience ->
  forall j s G debt ps, history s G debt (bursts patience j count) ps ->
  pending s = [] -> place (servers s) 0 = ⟨home⟩ ->
  of_nat count * of_nat n <= travel T (servers s) (flat_map moves ps).
Proof.
  intros Hpatience. induction count as [|count IH]; intros j s G debt ps H Hidle Hplace.
  { change (of_nat 0) with 0. pose proof (travel_nonneg (T := T) (flat_map moves ps) (servers s)).
    lra. }
  rewrite bursts_cons in H. pose proof (history_good _ _ _ _ _ _ _ _ _ H) as (Hs & _).
  apply step_arrivals with (done := []) in H as (s1 & G1 & H & Hservers & Hjust); auto.
  2: { apply not_eq_sym, app_cons_not_nil. }
  2: { intros x [(i & <- & _)%in_map_iff|[<-|[]]]%in_app_or; now apply (alone_unoccupied s home). }
  rewrite <- Hservers in *. clear s G Hs Hidle Hservers.
  pose proof (history_good _ _ _ _ _ _ _ _ _ H) as (_ & Hkeeps & _).
  destruct (step_phase _ _ _ _ _ urgent _ _ H Hjust)
    as (μ & G2 & debt2 & ps2 & -> & Hstarts & Hsoon & H2);
    [apply (in_or_app (map _ _)); right; now left | intros r [<-|Hr%bursts_later]; simpl; lra |].
  specialize (Hsoon _ (in_eq _ _)). cbn [arrival due_in] in Hsoon.
  destruct (phase_burst s1 G1 debt (of_nat j) μ Hstarts Hkeeps patience) as (Hidle & Hroot & Hfar);
    auto; try lra.
  cbn [flat_map]. rewrite travel_app. set (s2 := after_phase _ _ _ _ _) in *.
  change (after_moves (servers s1) _) with (servers s2). clearbody s2.
  pose proof (history_good _ _ _ _ _ _ _ _ _ H2) as (Hs2 & _).
  destruct (step_arrivals (of_nat j + (1 # 2)) _ _ _ [(0, home)] ltac:(easy) _ _ [] H2)
    as (s3 & G3 & H3 & Hservers & Hjust3); auto.
  { intros x [<-|[]]. now apply (alone_unoccupied s2 root). }
  rewrite <- Hservers in *.
  destruct (step_phase _ _ _ _ _ home _ _ H3 Hjust3)
    as (ν & G4 & debt4 & ps4 & -> & Hstarts3 & _ & H4);
    [now left | intros r Hr%bursts_later; lra |].
  edestruct phase_home as [Hidle4 Hhome]; [exact Hstarts3 | exact Hjust3 | exact Hroot |].
  specialize (IH _ _ _ _ _ H4 Hidle4 Hhome). cbn [flat_map]. rewrite travel_app, of_nat_S.
  cbn [after_phase servers] in IH.
  pose proof (travel_nonneg (T := T) (moves (phase_at T Paper choose s3 ν)) (servers s3)). lra.
Qed.

(** ** The instance, and a better schedule *)

Variable rounds : nat.
Notation I := (star_burst n rounds).

Lemma star_burst_valid : valid I = true.
Proof.
  unfold valid. cbn [space starts star_burst]. rewrite (hst : is_hst T = true).
  cbn [length forallb Nat.ltb Nat.leb andb].
  rewrite (proj2 (has_vertex_true home)) by (apply star_vertex; lia). apply forallb_forall.
  assert (H : forall d i t, 0 <= d -> (i < S (S n))%nat -> 0 <= t ->
    is_request T (due_in d [i] t) = true).
  { intros d i t Hd%le_true Hi%star_vertex%has_vertex_true Ht%le_true.
    unfold is_request, is_leaf, is_penalty. cbn [due_in leaf arrival penalty_of deadline].
    now rewrite Hi, star_leaf, Ht, Hd. }
  intros r (j & _ & Hr)%(in_bursts (of_nat rounds) 0 rounds). pose proof (of_nat_nonneg j).
  pose proof (of_nat_nonneg rounds). destruct Hr as [(i & Hi & ->)|[->| ->]]; apply H; lra || lia.
Qed.

Theorem printed_cost : (0 < rounds)%nat ->
  of_nat rounds * of_nat n <= cost I (preemptive_service Paper choose I).
Proof.
  intros Hrounds.
  destruct (run_history Paper choose I Hlegal star_burst_valid keeps Hbooks) as [G H].
  rewrite sort_id in H by apply (bursts_sorted (of_nat rounds) rounds 0).
  apply (bursts_cost (of_nat rounds) rounds (of_nat_le 1 _ Hrounds) 0) in H; [|easy..].
  destruct (costs_nonneg I star_burst_valid (preemptive_service Paper choose I)) as [_ Hdelay].
  unfold cost.
  apply (Qle_trans _ (service_cost I (preemptive_service Paper choose I))); [exact H | lra].
Qed.

Definition go_to (t : Q) (v : vertex) : move := {| when := t; who := 0; target := ⟨v⟩ |}.
Definition offline_from (first count : nat) : schedule :=
  flat_map (fun j => [go_to (of_nat j) urgent; go_to (of_nat j + (1 # 2)) home])
  (seq first count) ++
  map (fun i => go_to (of_nat rounds) (slow i)) (seq 0 n).

Lemma offline_possible count : forall j, (j + count = rounds)%nat ->
  possible T 1 (of_nat j) (offline_from j count) = true.
Proof.
  assert (Hon : forall i, (i < S (S n))%nat -> on_tree T ⟨[i]⟩) by auto
    using vertex_on_tree, star_vertex.
  induction count as [|count IH]; intros j E.
  - replace j with rounds by lia. unfold offline_from. cbn [seq flat_map app].
    rewrite <- (app_nil_r (map _ _)).
    apply possible_app; [| |easy]; intros m (i & <- & Hi%in_seq)%in_map_iff;
      [split; [simpl; lia | apply Hon; lia] | easy].
  - do 2 (apply possible_cons; cbn [go_to when who target]; split; [lra|]; split; [lia|]; split;
      [apply Hon; lia|]).
    apply (possible_earlier _ _ (of_nat (S j))); [rewrite of_nat_S; lra | apply IH; lia].
Qed.

Lemma offline_travel S :
  (forall m, In m S -> who m = O /\ exists v, target m = ⟨v⟩ /\ In v (vertices T)) ->
  forall u, In u (vertices T) -> travel T [⟨u⟩] S <= 4 * of_nat (length S).
Proof.
  induction S as [|m S IH]; intros H u Hu; [easy|].
  destruct (H m (in_eq _ _)) as (Hwho & v & Htarget & Hv). cbn [travel length]. unfold after_move.
  rewrite of_nat_S, Hwho, Htarget. cbn [length seq map Nat.eqb place nth].
  specialize (IH (fun x Hx => H x (in_cons _ _ _ Hx)) v Hv). pose proof (star_distance u v Hu Hv).
  lra.
Qed.

Theorem offline_cost : feasible I (offline_from 0 rounds) = true /\
  cost I (offline_from 0 rounds) <= 4 * (2 * of_nat rounds + of_nat n).
Proof.
  pose proof (offline_possible rounds 0 eq_refl) as Hpossible.
  change (of_nat 0) with 0 in Hpossible. set (plan := offline_from 0 rounds) in *.
  assert (Hfree : forall r, In r (requests I) -> exists y, pays r (served_at I plan r) = Some y /\
    y == 0).
  { assert (H : forall d v t t', In (go_to t' v) plan -> t <= t' <= t + d ->
                                 exists y, pays (due_in d v t) (served_at I plan (due_in d v t))
                                 = Some y /\ y == 0).
    { intros d v t t' Hin Ht. unfold served_at.
      destruct (served_by_move 1 (due_in d v t) _ _ Hin (is_at_refl v) (proj1 Ht)
        (starting I) 0 eq_refl Hpossible) as (x & -> & Hx).
      simpl in *. unfold penalty_at, is_overdue. simpl.
      compare_all; [eexists; split; [easy | lra] | lra]. }
    intros r (j & Hj & [(i & Hi & ->)|Hr])%(in_bursts (of_nat rounds) 0 rounds).
    - apply (H _ _ _ (of_nat rounds));
        [apply in_or_app; right; apply (in_map (fun i => go_to _ (slow i))), in_seq; lia|].
      pose proof (of_nat_nonneg j). pose proof (of_nat_le j rounds ltac:(lia)). lra.
    - apply in_seq in Hj.
      destruct Hr as [->| ->]; [apply (H _ _ _ (of_nat j)) | apply (H _ _ _ (of_nat j + (1 # 2)))];
        try lra;
        apply in_or_app; left; apply in_flat_map; exists j; simpl In at 2; auto. }
  split.
  - apply andb_true_iff. split; [exact Hpossible|]. apply forallb_forall.
    now intros r (y & -> & _)%Hfree.
  - unfold cost, delay_cost. rewrite sum_zero, Qplus_0_r by now intros r (y & -> & ?)%Hfree.
    eapply Qle_trans; [apply (offline_travel plan); [|apply star_vertex; lia]|].
    + intros m [(j & _ & [<-|[<-|[]]])%in_flat_map|(i & <- & Hi%in_seq)%in_map_iff]%in_app_or;
        (split; [easy|]); eexists; (split; [easy | apply star_vertex; lia]).
    + rewrite <- (Qmult_1_r (of_nat (length plan))), <- sum_const. unfold plan, offline_from.
      rewrite sum_app, sum_flat_map, sum_map. cbn [sum]. rewrite !sum_const, !seq_length. lra.
Qed.

End Star.

Lemma archimedes x : exists n, (0 < n)%nat /\ x + 1 <= of_nat n.
Proof.
  exists (S (Z.to_nat (Qceiling x))). split; [lia|]. rewrite of_nat_S.
  apply Qplus_le_l, (Qle_trans _ _ _ (Qle_ceiling _)). unfold of_nat. rewrite <- Zle_Qle. lia.
Qed.

(** The ratio fixes the number of leaves, and the additive term the number of rounds. *)
Theorem printed_is_not_competitive (C : Q) : exists T, depth T = 1%nat /\ forall extra,
  exists I S, space I = T /\ valid I = true /\ length (starts I) = 1%nat /\ feasible I S = true /\
    forall choose, (forall s, legal (choose s)) ->
      C * cost I S + extra < cost I (preemptive_service Paper choose I).
Proof.
  destruct (archimedes (8 * Qabs C)) as (n & _ & Hn). exists (star (S n)).
  split; [apply star_depth|]. intros extra.
  destruct (archimedes (4 * Qabs C * of_nat n + extra)) as (rounds & Hsome & Hrounds).
  exists (star_burst n rounds), (offline_from n rounds 0 rounds).
  destruct (offline_cost n rounds) as [Hfeasible Hcheap].
  repeat split; auto using star_burst_valid. intros choose Hlegal.
  pose proof (printed_cost n choose Hlegal rounds Hsome) as Hdear.
  destruct (costs_nonneg _ (star_burst_valid n rounds) (offline_from n rounds 0 rounds)).
  set (opt := cost _ (offline_from _ _ _ _)) in *. assert (0 <= opt) by (unfold opt, cost; lra).
  pose proof (Qle_Qabs C). pose proof (Qabs_nonneg C). pose proof (of_nat_nonneg rounds).
  assert (C * opt <= Qabs C * (4 * (2 * of_nat rounds + of_nat n))) by nra.
  assert (of_nat rounds * (8 * Qabs C + 1) <= of_nat rounds * of_nat n) by nra. lra.
Qed.
