(** * Charging the key edges to OPT (in place of Lemmas 12, 13 and 20)

    What a request pours beyond what OPT pays for it is *late*: OPT has served that request. A
    subtree X_e is *stale* if late weight reaches e before OPT next enters it. Each stale subtree
    holds a credit of its budget, which OPT gave on leaving it.

    Take a service edge e with OPT outside X_e.
    - If X_e is not stale, requests that OPT pays for have saturated e, and the phase serves them.
    - If it is stale, and no longer after the call, its credit pays.
    - If it stays stale, OPT stays out until the call stops. The edges of H(e) are saturated by
      then, and pay in the same way.

    These subtrees are disjoint, and a request is served once. So each request is charged once,
    where the paper's argument charges it h + 1 times. *)

From OSD Require Export Proofs.Visits.

(** Goals about rationals are decidable, so they may be shown by cases on anything. *)
Lemma split_by {A} (P : A -> Prop) l :
  ~ ~ exists yes no, Permutation (yes ++ no) l /\ Forall P yes /\ Forall (fun x => ~ P x) no.
Proof.
  induction l as [|x l IH]; intros H; [apply H; now exists [], []|]. apply IH.
  intros (yes & no & Hperm & Hyes & Hno).
  assert (Hnot : ~ P x) by (intros Hx; apply H; exists (x :: yes), no; simpl; auto).
  apply H. exists yes, (x :: no). rewrite <- Permutation_middle. auto.
Qed.

(** X_e depends only on the far end of e and its budget. *)
Definition region (v : vertex) (z : Z) : edge := {| far_end := v; len := 2 ^ z |}.
Definition region_of (e : edge) : edge := region (far_end e) (exponent (len e)).

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation ℓ := (length_of T).

Lemma region_same e : 0 < len e ->
  subtree_x T (region_of e) = subtree_x T e /\ forall s, flow T s (region_of e) = flow T s e.
Proof.
  intros He. apply same_children; [easy|]. intros c [z Hz]%length_power.
  change (len (region_of e)) with (budget e). pose proof (budget_bounds e He).
  pose proof (budget_least e z He). lra.
Qed.

Lemma region_proper e : proper T e -> proper T (region_of e).
Proof.
  intros (Hv & He & Hlen). split; [easy|]. split; [apply power_positive|].
  cbn [far_end region_of region]. destruct Hv as [|[z Hz]%length_power], Hlen; auto. right.
  pose proof (budget_least e z He). change (budget e <= ℓ (far_end e)). lra.
Qed.

(** [absent u μ] says that OPT has no server at [u] from the present up to [μ]. *)
Definition stale (absent : vertex -> moment -> Prop) (from : moment) (late : moment -> vertex -> Q)
  (e : edge) : Prop :=
  exists μ, from ≼ μ /\ (forall u, In u (subtree_x T e) -> absent u μ) /\ 0 < flow T (late μ) e.

Lemma stale_region absent from late e : 0 < len e -> stale absent from late (region_of e) <->
  stale absent from late e.
Proof. intros [E1 E2]%region_same. unfold stale. rewrite E1. now setoid_rewrite E2. Qed.

Lemma stale_mono (absent : vertex -> moment -> Prop) from from'
  (late late' : moment -> vertex -> Q) e :
  from ≼ from' -> (forall μ u, from' ≼ μ -> absent u μ -> late' μ u <= late μ u) ->
  stale absent from' late' e -> stale absent from late e.
Proof.
  intros Hfrom H (μ & Hμ & Habsent & Hpos). exists μ. repeat split; eauto using moment_trans.
  apply (Qlt_le_trans _ _ _ Hpos), flow_mono. auto.
Qed.

(** No budget in the run is less than [2 ^ finest]. *)
Variable finest : Z.

Definition credits (is_stale : edge -> Prop) (K : list edge) : Prop :=
  (forall x, In x K -> 0 <= len x) /\
  forall v z, (finest <= z)%Z -> proper T (region v z) -> is_stale (region v z) ->
  In (region v z) K.

Lemma credits_mono (P P' : edge -> Prop) K : (forall e, P' e -> P e) -> credits P K -> credits P' K.
Proof. intros H [? ?]. split; auto. Qed.

(** ** OPT gives the credits *)

Lemma regions_up_to v w : 0 <= w -> exists K,
  (forall x, In x K -> 0 <= len x) /\ total_length K <= 2 * w /\
  forall z, (finest <= z)%Z -> 2 ^ z <= w -> In (region v z) K.
Proof.
  intros Hw.
  assert (H : forall top, (finest <= top)%Z -> exists K, (forall x, In x K -> 0 <= len x) /\
                (total_length K <= 2 * w /\ total_length K <= 2 ^ top) /\
                forall z, (finest <= z < top)%Z -> 2 ^ z <= w -> In (region v z) K).
  { apply Z.le_ind; [now intros ? ? -> | |].
    - exists []. pose proof (power_positive finest). simpl. repeat split; try easy; lra || lia.
    - intros top Htop (K & Hpos & Hsum & Hall). pose proof (power_positive top).
      pose proof (power_next top). unfold Z.succ.
      destruct (Qlt_le_dec w (2 ^ top)); [exists K | exists (region v top :: K)]; simpl;
        repeat split; auto; try lra.
      + intros z Hz Hle. apply Hall; [|easy]. enough (z < top)%Z by lia. apply power_lt. lra.
      + intros x [<-|]; [simpl; lra | auto].
      + intros z Hz Hle.
        destruct (Z.eq_dec z top) as [->|]; [now left | right; apply Hall; [lia | easy]]. }
  destruct (H (Z.max finest (exponent w + 1))) as (K & Hpos & [Hsum _] & Hall); [lia|]. exists K.
  repeat split; auto. intros z Hz Hle. apply Hall; [|easy]. enough (z < exponent w + 1)%Z by lia.
  apply power_lt. pose proof (power_positive z). pose proof (exponent_spec w). rewrite power_next.
  lra.
Qed.

(** A server that leaves X_e does so by an edge at its root that is at least the budget. The
    budgets are powers of two, so those of one root add up to at most twice that edge. *)
Theorem exits a b : In a (vertices T) -> In b (vertices T) -> exists K,
  total_length K <= 2 * distance T ⟨a⟩ ⟨b⟩ /\
  credits (fun e => In a (subtree_x T e) /\ ~ In b (subtree_x T e)) K.
Proof.
  intros Ha Hb. set (crosses x y c := only_if (beneath x c && negb (beneath y c)) (ℓ c)).
  set (gate v := crosses a b v + sum (crosses b a) (children T v)).
  assert (Hcross : forall x y c, 0 <= crosses x y c) by (intros; apply only_length).
  assert (Hdown : forall v, 0 <= sum (crosses b a) (children T v)) by auto using sum_nonneg.
  assert (H : forall l, exists K, (forall x, In x K -> 0 <= len x) /\
    total_length K <= 2 * sum gate l /\
                forall v z, In v l -> (finest <= z)%Z -> 2 ^ z <= gate v -> In (region v z) K).
  { induction l as [|v l (K & Hpos & Hsum & Hall)]; [now exists []|].
    destruct (regions_up_to v (gate v)) as (K' & Hpos' & Hsum' & Hall');
      [specialize (Hcross a b v); specialize (Hdown v); unfold gate; lra|].
    exists (K' ++ K). rewrite sum_app. repeat split; [intros x [|]%in_app_or; auto | simpl; lra |].
    intros u z [<-|]; auto using in_or_app. }
  destruct (H (vertices T)) as (K & Hpos & Hsum & Hall). exists K. split; [|split; [easy|]].
  - enough (sum gate (vertices T) <= distance T ⟨a⟩ ⟨b⟩) by lra. unfold gate.
    rewrite sum_plus, sum_children. cbn [vertices sum]. unfold crosses at 1. rewrite !beneath_root.
    simpl only_if at 1. rewrite Qplus_0_l, <- sum_plus. apply sum_le. intros c _.
    rewrite !covered_vertex. unfold crosses. pose proof (length_nonneg c).
    destruct (beneath a c), (beneath b c); simpl; linear.
  - intros v z Hz (Hv & _ & Hlen) [Hin Hout]. apply Hall; auto. simpl in Hlen. unfold gate.
    pose proof (in_x_beneath _ _ Hin) as Hav. simpl in Hav. destruct (beneath b v) eqn:Hbv.
    + destruct (child_toward b v Hb Hbv) as (c & Hc & Hbc);
        [intros ->; apply Hout, (far_end_in_x (region v z))|].
      assert (Hlong : 2 ^ z <= ℓ c).
      { apply Qnot_lt_le. intros Hshort.
        assert (Hx : In (down T c) (child_edges T (region v z))) by (apply in_child_edges; eauto).
        eapply Hout, child_x_incl, beneath_in_x; eauto using child_deeper. }
      assert (Hac : beneath a c = false).
      { apply not_true_iff_false. intros Hac.
        apply in_x_step in Hin
          as [->|(x & (c' & -> & Hc' & Hshort)%in_child_edges & Hax%in_x_beneath)].
        - apply beneath_length in Hac. apply child_level in Hc. simpl in Hac. lia.
        - rewrite (one_child_toward a v c c') in Hlong by easy. simpl in Hshort. lra. }
      pose proof (sum_member _ _ c (fun c _ => Hcross b a c) Hc) as Hle. unfold crosses at 1 in Hle.
      rewrite Hbc, Hac in Hle. specialize (Hcross a b v). simpl only_if in Hle. lra.
    + destruct Hlen as [->|]; [now rewrite beneath_root in Hbv|]. specialize (Hdown v).
      unfold crosses at 1. rewrite Hav, Hbv. simpl. lra.
Qed.

(** ** A phase takes them *)

Variables (how : reading) (choose : choices) (now : moment) (saturates_at : edge -> option moment)
  (major : edge).
Hypotheses (Hlegal : legal choose) (Hmajor : proper T major).
Notation sat := (saturated_by saturates_at).
Notation time_forwarding := (time_forwarding T how choose now saturates_at).

(** The supply, and its late part before and after the phase. *)
Variables (supply late late' : moment -> vertex -> Q) (absent : vertex -> moment -> Prop).
Hypothesis Hsaturated : forall x μ, within T x major -> now ≼ μ ->
  sat μ x = true <-> len x <= flow T (supply μ) x.
Hypothesis Hpart : forall μ u, now ≼ μ -> late' μ u <= supply μ u.
Hypothesis Habsent : forall u μ ν, μ ≼ ν -> absent u ν -> absent u μ.

(** The phase leaves no request at [u], and OPT pays at most [gain u] for those that were there. *)
Definition emptied (gain : vertex -> Q) (u : vertex) : Prop :=
  forall μ, now ≼ μ -> late' μ u <= 0 /\ supply μ u <= late μ u + gain u.

Lemma unsaturated_flow x μ : within T x major -> now ≼ μ -> sat μ x = false ->
  flow T (supply μ) x <= len x.
Proof.
  intros Hx Hμ H. apply Qlt_le_weak, Qnot_le_lt. rewrite <- Hsaturated by easy. congruence.
Qed.

(** What a call leaves pending sends nothing to its edge before the call stops. *)
Lemma stale_after_stop gain e μ ν : within T e major -> ready T now saturates_at μ e ->
  (forall u, In u (time_forwarding e) -> emptied gain u) ->
  now ≼ ν -> 0 < flow T (late' ν) e -> has_come (stop (forecast T now saturates_at e)) ν = true.
Proof.
  intros He Hready Hserved Hν Hpos. destruct (has_come _ ν) eqn:E; [easy | exfalso].
  apply (flow_has_source (sat ν)) in Hpos as (x & Hx & Hpos).
  - enough (H : In (far_end x) (time_forwarding e)) by (destruct (Hserved _ H ν Hν); lra).
    pose proof Hready as ((_ & Hlen & _) & _ & Hsat & _).
    destruct (not_after_cases μ ν) as [Hle|Hlt].
    + apply (forwarding_reaches how choose now saturates_at Hlegal ν); eauto using sat_mono.
    + apply (forwarding_reaches how choose now saturates_at Hlegal μ); eauto using ready_is_early.
      revert Hx. apply reached_incl. intros y _. apply sat_mono. moments.
  - intros x Hx H%unsaturated_flow; eauto using within_trans. refine (Qle_trans _ _ _ _ H).
    apply flow_mono. auto.
Qed.

Theorem call_is_paid gain : (forall u, 0 <= gain u) ->
  (forall x, within T x major -> stale absent now late x -> ~ stale absent now late' x ->
  len x <= gain (far_end x)) ->
  forall e μ, within T e major -> ready T now saturates_at μ e ->
    (forall u, In u (time_forwarding e) -> emptied gain u) ->
    (forall u, In u (subtree_x T e) -> absent u μ) ->
    len e <= sum gain (subtree_x T e).
Proof.
  intros Hgain Hcredit e. induction e as [e IH] using (deeper_ind (T := T)).
  intros μ He Hready Hserved Haway. pose proof Hready as ((_ & Hlen & _) & Hμ & Hsat & _).
  apply Qnot_lt_le. intros Hshort. assert (Hafter : ~ stale absent now late' e).
  { intros (ν & Hν & Haway' & Hpos).
    assert (exists τ, stop (forecast T now saturates_at e) = Some τ /\
      forall u, In u (subtree_x T e) -> absent u τ) as (τ & Hstop & Hτ).
    { apply (stale_after_stop gain e μ ν), has_come_true in Hpos as (τ & ? & ?); eauto. }
    pose proof (proj1 (forecast_spec now saturates_at e) τ Hstop) as (_ & Hover & _).
    destruct (h_spec how choose saturates_at Hlegal τ e Hlen Hover) as [Hlength _].
    pose proof (h_disjoint how choose saturates_at Hlegal τ e gain Hlen Hover Hgain) as Hdisjoint.
    enough (total_length (subset_h T how choose saturates_at τ e)
            <= sum (fun x => sum gain (subtree_x T x)) (subset_h T how choose saturates_at τ e))
      by (apply budget_bounds in Hlen; lra).
    apply sum_le. intros x Hx.
    destruct (h_ready how choose now saturates_at Hlegal τ e x Hlen Hstop Hx)
      as (Hwithin & Hdeeper & Hreadyx).
    apply (IH x Hdeeper τ); eauto using within_trans.
    - intros u Hu.
      now apply Hserved, (forwarding_recurses how choose now saturates_at Hlegal τ e x).
    - intros u Hu. now apply Hτ, (within_incl x e). }
  assert (Hbefore : flow T (late μ) e <= 0).
  { apply Qnot_lt_le. intros Hpos.
    pose proof (sum_member gain _ _ (fun u _ => Hgain u) (far_end_in_x e)).
    enough (len e <= gain (far_end e)) by lra. apply Hcredit; auto. now exists μ. }
  enough (flow T (supply μ) e <= flow T (late μ) e + sum gain (subtree_x T e))
    by (apply Hsaturated in Hsat; auto; lra).
  apply (flow_bound (sat μ)); eauto using unsaturated_flow, within_trans.
  intros x Hx. apply Hserved; [|easy].
  apply (forwarding_reaches how choose now saturates_at Hlegal μ); eauto using ready_is_early.
Qed.

Theorem phase_is_paid k opt paid K : (forall u, 0 <= paid u) -> sat now major = true ->
  (forall x, within T x major -> (finest <= exponent (len x))%Z) ->
  (forall μ u, now ≼ μ -> late' μ u <= late μ u) ->
  (forall u, (forall j, (j < k)%nat -> opt j <> u) -> absent u now) ->
  let keys := ordered_keys T choose now saturates_at k major in
  (forall e u, In e keys -> In u (time_forwarding e) -> emptied paid u) ->
  credits (stale absent now late) K ->
  ~ ~ exists K', credits (stale absent now late') K' /\
                 unguarded T k opt keys + total_length K' <= total_length K + sum paid (vertices T).
Proof.
  intros Hpaid Hsat Hfinest Hless Hvacant keys Hserved [Hpos Hcovers] Hgoal.
  apply (split_by (stale absent now late') K). intros (kept & spent & Hperm & Hkept & Hspent).
  apply Hgoal. exists kept. rewrite Forall_forall in Hkept, Hspent. setoid_rewrite <- Hperm in Hpos.
  setoid_rewrite <- Hperm in Hcovers. split.
  - split; [auto using in_or_app|]. intros v z Hz Hproper Hstale.
    destruct (in_app_or _ _ _
      (Hcovers v z Hz Hproper ltac:(eapply stale_mono; eauto using moment_refl))) as [|H%Hspent];
      easy.
  - set (freed u := sum (fun x => only_if (same (far_end x) u) (len x)) spent).
    set (gain u := paid u + freed u).
    assert (Hterm : forall u x, In x spent -> 0 <= only_if (same (far_end x) u) (len x))
      by (intros u x Hx; destruct (same _ u); simpl; auto using in_or_app, Qle_refl).
    assert (Hfreed : forall u, 0 <= freed u) by (intros u; apply sum_nonneg, Hterm).
    assert (Hgain : forall u, 0 <= gain u)
      by (intros u; specialize (Hpaid u); specialize (Hfreed u); unfold gain; lra).
    assert (Htotal : sum freed (vertices T) <= total_length spent).
    { unfold freed. rewrite sum_swap. apply sum_le. intros x Hx. rewrite <- sum_filter.
      apply (Qle_trans _ (sum (fun _ => len x) [far_end x])); [|simpl; lra].
      apply sum_incl; auto using NoDup_filter, vertices_distinct, in_or_app.
      intros u [_ <-%same_true]%filter_In. now left. }
    rewrite <- (sum_permutation _ _ _ Hperm), sum_app.
    enough (H : unguarded T k opt keys <= sum gain (vertices T))
      by (unfold gain in H; rewrite sum_plus in H; lra).
    refine (Qle_trans _ _ _ _ (sum_x_le gain major Hmajor Hgain)).
    refine (Qle_trans _ _ _ _ (cut_disjoint (sat now) (key_pass T choose now saturates_at) _
      (key_order_rearranges choose Hlegal k) gain major Hgain)).
    apply sum_le. intros e He. destruct (holds_opt T k opt e) eqn:E; [now apply sum_nonneg|].
    destruct (key_ready choose now saturates_at Hlegal k e major Hmajor Hsat He)
      as [Hwithin Hready].
    apply (call_is_paid gain Hgain) with (μ := now); auto.
    + intros x Hx Hstale Hnot. pose proof (within_proper x major Hx Hmajor) as Hproper.
      pose proof Hproper as (_ & Hlen & _). rewrite <- stale_region in Hstale, Hnot by easy.
      destruct (in_app_or _ _ _ (Hcovers _ _ (Hfinest x Hx) (region_proper x Hproper) Hstale))
        as [H%Hkept|H]; [easy|].
      apply (sum_member _ _ _ (Hterm (far_end x))) in H. cbn [far_end region len] in H.
      rewrite same_refl in H. simpl only_if at 1 in H. apply exponent_spec in Hlen.
      specialize (Hpaid (far_end x)). unfold gain, freed. lra.
    + intros u Hu μ Hμ. destruct (Hserved e u He Hu μ Hμ). specialize (Hfreed u). unfold gain. lra.
    + intros u Hu. apply Hvacant. intros j Hj <-. apply not_true_iff_false in E.
      apply E, holds_opt_true. eauto.
Qed.

End OnHST.

Arguments stale T : clear implicits.
Arguments credits T : clear implicits.
