(** * How weight flows toward a server

    A supply gives an amount at each vertex. [flow s e] is in(e), and [spill s e] is out(e). *)

From OSD Require Export Proofs.Walks.

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation ℓ := (length_of T).
Implicit Types s g : vertex -> Q.

Definition flow s : edge -> Q :=
  recurse T 0 (fun flow e => s (far_end e) + sum (fun x => Qmax 0 (flow x - len x))
  (child_edges T e)).
Definition spill s (e : edge) : Q := Qmax 0 (flow s e - len e).

Lemma flow_eq s e : flow s e = s (far_end e) + sum (spill s) (child_edges T e).
Proof.
  unfold flow at 1. rewrite recurse_eq; [easy|]. intros g g' x H. f_equal. apply sum_ext_in.
  intros y Hy. now rewrite H by now apply child_deeper.
Qed.

Lemma spill_nonneg s e : 0 <= spill s e.
Proof. apply Q.le_max_l. Qed.

Lemma supply_le_flow s e : s (far_end e) <= flow s e.
Proof.
  rewrite flow_eq.
  pose proof (sum_nonneg (spill s) (child_edges T e) (fun x _ => spill_nonneg s x)). lra.
Qed.

Lemma flow_mono s s' e : (forall u, In u (subtree_x T e) -> s u <= s' u) -> flow s e <= flow s' e.
Proof.
  induction e as [e IH] using edge_ind. intros H. rewrite !flow_eq.
  apply Qplus_le_compat; [apply H, far_end_in_x|]. apply sum_le. intros x Hx.
  specialize (IH x Hx (fun u Hu => H u (child_x_incl x e Hx u Hu))). unfold spill. linear.
Qed.

Lemma flow_ext s s' e : (forall u, s u == s' u) -> flow s e == flow s' e.
Proof. intros H. apply Qle_antisym; apply flow_mono; intros u _; specialize (H u); lra. Qed.

Lemma flow_of_nothing e : flow (fun _ => 0) e == 0.
Proof.
  induction e as [e IH] using edge_ind. rewrite flow_eq, sum_zero; [lra|].
  intros x Hx. specialize (IH x Hx). apply child_shorter in Hx. unfold spill. linear.
Qed.

(** The flow grows by at most what is added, and only critical requests add to it. *)
Theorem flow_bound (saturated : edge -> bool) s s' g e :
  (forall x, within T x e -> saturated x = false -> flow s x <= len x) -> (forall u, 0 <= g u) ->
  (forall x, In x (reached T saturated e) -> s (far_end x) <= s' (far_end x) + g (far_end x)) ->
  flow s e <= flow s' e + sum g (subtree_x T e).
Proof.
  induction e as [e IH] using edge_ind. intros Hsat Hg H. rewrite !flow_eq, sum_x_eq.
  assert (s (far_end e) <= s' (far_end e) + g (far_end e)) by (apply H, in_reached; now left).
  enough (sum (spill s) (child_edges T e) <=
          sum (spill s') (child_edges T e) + sum (fun x => sum g (subtree_x T x)) (child_edges T e))
          by lra.
  rewrite <- sum_plus. apply sum_le. intros x Hx.
  pose proof (sum_nonneg g (subtree_x T x) (fun u _ => Hg u)). unfold spill.
  destruct (saturated x) eqn:E.
  - enough (flow s x <= flow s' x + sum g (subtree_x T x)) by linear.
    apply IH; eauto using within_step. intros y Hy. apply H, in_reached. eauto.
  - specialize (Hsat x (child_within x e Hx) E). linear.
Qed.

Corollary flow_has_source (saturated : edge -> bool) s e :
  (forall x, within T x e -> saturated x = false -> flow s x <= len x) -> 0 < flow s e ->
  exists x, In x (reached T saturated e) /\ 0 < s (far_end x).
Proof.
  intros Hsat Hpos. destruct (existsb (fun x => 0 <? s (far_end x)) (reached T saturated e)) eqn:E.
  - apply existsb_exists in E as (x & Hx & H%lt_true). eauto.
  - pose proof (flow_bound saturated s (fun _ => 0) (fun _ => 0) e Hsat (fun _ => Qle_refl 0)) as H.
    rewrite flow_of_nothing, sum_zero in H by easy. enough (flow s e <= 0 + 0) by lra. apply H.
    intros x Hx. apply (proj1 (existsb_false _ _) E), negb_false_iff, le_true in Hx. lra.
Qed.

(** X_e depends only on which children are shorter than e. *)
Lemma same_children e e' : far_end e = far_end e' ->
  (forall c, In c (edges T) -> ℓ c < len e <-> ℓ c < len e') ->
  subtree_x T e = subtree_x T e' /\ forall s, flow s e = flow s e'.
Proof.
  intros Hfar H. assert (E : child_edges T e = child_edges T e').
  { unfold child_edges. rewrite Hfar. apply filter_ext_in.
    intros x (c & <- & Hc%child_is_edge%H)%in_map_iff. simpl. compare_all; easy || lra. }
  split; [rewrite (subtree_x_eq e), (subtree_x_eq e') | intros s;
    rewrite (flow_eq s e), (flow_eq s e')]; congruence.
Qed.

(** ** The flows of one server *)

Section OneServer.
Variable p : position.
Hypothesis Hp : on_tree T p.

Definition flow_to s (v : vertex) : Q := flow s (edge_to T p v).
Definition spill_to s (v : vertex) : Q := Qmax 0 (flow_to s v - entry T p v).
(** w(e), for the last edge e on the way to [v]. *)
Definition counter s (v : vertex) : Q := Qmin (entry T p v) (flow_to s v).

Lemma flow_by_entry s e : len e == entry T p (far_end e) -> flow s e = flow_to s (far_end e).
Proof. intros H. apply same_children; [easy|]. intros c _. now rewrite len_edge_to, H. Qed.

Lemma flow_to_eq s v :
  flow_to s v == s v + sum (fun c => only_if (negb (is_major T p c)) (spill_to s c)) (children T v).
Proof.
  unfold flow_to at 1. rewrite flow_eq, sum_child_edges. apply Qplus_inj_l, sum_eq. intros c Hc.
  rewrite (is_major_child p Hp c v Hc). pose proof (len_edge_to (T := T) p v).
  compare_all; try lra; simpl; [easy|]. destruct (feeder_entry p Hp c v Hc) as [_ E]; [easy|].
  unfold spill, spill_to. rewrite flow_by_entry by now symmetry. simpl. now rewrite E.
Qed.

(** No major edge that is shorter than [bound] overflows. *)
Definition calm_below (bound : Q) s : Prop :=
  forall v, In v (vertices T) -> is_major T p v = true -> entry T p v < bound ->
  flow_to s v <= entry T p v.
Definition calm s : Prop :=
  forall v, In v (vertices T) -> is_major T p v = true -> flow_to s v <= entry T p v.

(** The idea of Lemma 16: if this server is near X_e or in it, all that flows into e would flow
    into a shorter major edge of this server. *)
Lemma flow_near bound s : calm_below bound s ->
  forall e, proper T e -> entry T p (far_end e) < len e -> len e <= bound ->
  flow s e <= entry T p (far_end e).
Proof.
  intros Hcalm e. induction e as [e IH] using edge_ind. intros He Hnear Hbound.
  apply (Qle_trans _ (flow_to s (far_end e))).
  - unfold flow_to. rewrite !flow_eq, !sum_child_edges. apply Qplus_le_r, sum_le. intros c Hc.
    pose proof (len_edge_to (T := T) p (far_end e)). pose proof (child_is_edge _ _ Hc) as Hedge.
    compare_all; simpl; try lra. enough (flow s (down T c) <= ℓ c) by (unfold spill; simpl; linear).
    destruct (Qlt_le_dec 0 (covered T p c)) as [[Hin _]%(entry_from_within p Hp)|Hout].
    + apply (Qle_trans _ (entry T p c)); [|lra].
      apply (IH (down T c)); simpl; auto using down_proper; [apply in_child_edges; eauto | lra].
    + assert (E : entry T p c == ℓ c)
        by (apply entry_from_above; auto; pose proof (covered_bounds p c Hp); lra).
      rewrite flow_by_entry, <- E by now symmetry. apply Hcalm; [now right | | lra].
      rewrite (is_major_child p Hp c _ Hc). apply le_true. simpl far_end. lra.
  - apply Hcalm; [apply He | | lra]. unfold is_major.
    destruct (near_is_within p Hp e He Hnear) as [->| ->%lt_true]; [easy | now rewrite orb_true_r].
Qed.

Corollary saturated_is_clear s e : calm_below (len e) s -> proper T e -> len e <= flow s e ->
  clear_of T e p.
Proof.
  intros Hcalm He Hsat. apply clear_by_entry; [easy | apply He|]. apply Qnot_lt_le. intros Hnear.
  pose proof (flow_near _ s Hcalm e He Hnear). lra.
Qed.

(** While no major edge overflows, all of the supply is on the counters. *)
Theorem conservation s : calm s -> sum s (vertices T) == sum (counter s) (vertices T).
Proof.
  intros Hcalm.
  assert (Hmajor : forall v, In v (vertices T) -> is_major T p v = true -> spill_to s v == 0).
  { intros v Hv H%Hcalm; [|easy]. unfold spill_to. linear. }
  assert (H : sum (fun v => counter s v + spill_to s v) (vertices T) ==
              sum (fun v => s v + sum (spill_to s) (children T v)) (vertices T)).
  { apply sum_eq. intros v _. transitivity (flow_to s v); [unfold counter, spill_to; linear|].
    rewrite flow_to_eq. apply Qplus_inj_l, sum_eq. intros c Hc%child_is_edge.
    destruct (is_major T p c) eqn:E; simpl; [symmetry; auto using edge_vertex | easy]. }
  rewrite !sum_plus, sum_children in H. specialize (Hmajor root (in_eq _ _) eq_refl).
  cbn [vertices sum] in *. lra.
Qed.

Lemma calm_mono s s' : (forall v, s' v <= s v) -> calm s -> calm s'.
Proof.
  intros H Hcalm v Hv Hmajor. apply (Qle_trans _ (flow_to s v)); [now apply flow_mono | auto].
Qed.

(** The idea of Lemma 8: the supply at the stops of a walk is on counters that the walk crosses. *)
Theorem supply_le_walk s stops : calm s -> (forall v, 0 <= s v) ->
  sum (fun v => only_if (existsb (fun q => is_at q v) stops) (s v)) (vertices T) <= walk T p stops.
Proof.
  intros Hcalm Hs. set (s' := fun v : vertex => _).
  rewrite (conservation s')
    by (apply (calm_mono s);
    [intros v; unfold s'; destruct (existsb _ _); simpl; auto; lra | easy]).
  refine (Qle_trans _ _ _ _ (entries_le_walk p stops Hp)). apply sum_le. intros v Hv.
  unfold counter. destruct (on_walk T p stops v) eqn:E; simpl; [linear|].
  destruct (Qlt_le_dec 0 (flow_to s' v)) as [Hpos|]; [exfalso | linear].
  apply (flow_has_source (fun _ => true)) in Hpos as (x & Hx & Hpos); [|easy].
  unfold s' in Hpos. destruct (existsb (fun q => is_at q _) stops) eqn:Hstop; [|simpl in Hpos; lra].
  apply existsb_exists in Hstop as (q & Hq & Hat). apply not_true_iff_false in E.
  apply E, on_walk_true. exists q. split; [easy|]. apply on_route_iff. intros c Hc.
  rewrite (is_at_covered _ _ c Hat). revert c Hc.
  apply on_route_iff, (through_root (edge_to T p v));
    [easy | | apply (within_incl x _ Hx), far_end_in_x].
  apply clear_by_entry; auto. rewrite len_edge_to. apply Qle_refl.
Qed.

Corollary supply_lt_flood s v : calm s -> (forall v, 0 <= s v) -> In v (vertices T) ->
  s v < flood T.
Proof.
  intros Hcalm Hs Hv. pose proof (sum_member s _ v (fun u _ => Hs u) Hv) as H.
  rewrite conservation in H by easy.
  assert (Hsum : sum (counter s) (vertices T) <= sum (entry T p) (vertices T))
    by (apply sum_le; intros; apply Q.le_min_l).
  unfold entry in Hsum. rewrite sum_plus, sum_children, sum_minus in Hsum.
  cbn [vertices sum] in H, Hsum. rewrite length_root, (covered_root p Hp) in Hsum. unfold flood.
  rewrite Qred_correct. enough (0 < sum ℓ (edges T)) by lra.
  destruct root_has_child as [c Hc%child_is_edge].
  apply (Qlt_le_trans _ _ _ (length_positive c Hc)), sum_member; auto using length_nonneg.
Qed.

End OneServer.

Lemma flood_positive : 0 < flood T.
Proof.
  assert (Hp : on_tree T ⟨root⟩) by (apply vertex_on_tree; now left).
  apply (supply_lt_flood _ Hp (fun _ => 0) root); [|easy | now left].
  intros v _ _. unfold flow_to. rewrite flow_of_nothing. now apply entry_nonneg.
Qed.

Theorem supply_le_travel k sv s S : placed T k sv -> moves_ok T k S ->
  (forall i, (i < k)%nat -> calm (place sv i) s) -> (forall v, 0 <= s v) ->
  sum (fun v => only_if (visits S v) (s v)) (vertices T) <= travel T sv S.
Proof.
  intros [Hk Hsv] HS Hcalm Hs. rewrite (travel_by_server k S HS sv Hk).
  set (share i v := only_if (existsb (fun q => is_at q v) (stops_of i S)) (s v)).
  apply (Qle_trans _ (sum (fun i => sum (share i) (vertices T)) (seq 0 k))).
  - rewrite sum_swap. apply sum_le. intros v _.
    assert (Hshare : forall i, In i (seq 0 k) -> 0 <= share i v)
      by (intros i _; unfold share; destruct (existsb _ _); simpl; auto; lra).
    destruct (visits S v) eqn:E; [|now apply sum_nonneg].
    apply existsb_exists in E as (m & Hm & Hat).
    refine (Qle_trans _ _ _ _ (sum_member _ _ (who m) Hshare _));
      [|apply in_seq; apply HS in Hm; lia].
    unfold share. rewrite (proj2 (existsb_exists _ _)); [apply Qle_refl|]. exists (target m).
    split; [|easy]. apply in_map, filter_In. now rewrite Nat.eqb_refl.
  - apply sum_le. intros i [_ Hi]%in_seq. apply supply_le_walk; auto.
Qed.

End OnHST.

Arguments flow T : simpl never, clear implicits.
Arguments spill T : clear implicits.
Arguments flow_to T : clear implicits.
Arguments spill_to T : clear implicits.
Arguments counter T : clear implicits.
Arguments calm T : clear implicits.
Arguments calm_below T : clear implicits.
