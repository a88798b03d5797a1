(** * Cuts of the critical subtree, and the length of the paths to a set of vertices *)

From OSD Require Export Proofs.Flow.

Global Arguments f : simpl never.
Global Arguments cut : simpl never.

Definition rearranges (order : list edge -> list edge) : Prop := forall l, Permutation (order l) l.

Lemma map_flat_map {A B C} (g : B -> C) (h : A -> list B) l :
  map g (flat_map h l) = flat_map (fun x => map g (h x)) l.
Proof. induction l; simpl; rewrite ?map_app; congruence. Qed.

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation ℓ := (length_of T).

Lemma in_critical_children sat x e :
  In x (critical_children T sat e) <-> In x (child_edges T e) /\ sat x = true.
Proof. apply filter_In. Qed.

Lemma f_eq sat e : f T sat e = Qmax (len e) (f_of_children T sat e).
Proof.
  unfold f at 1. rewrite recurse_eq; [easy|]. intros g g' x H. f_equal. apply sum_ext_in.
  intros y [Hy _]%in_critical_children. auto using child_deeper.
Qed.

Lemma len_le_f sat e : len e <= f T sat e.
Proof. rewrite f_eq. apply Q.le_max_l. Qed.

Lemma f_child_positive sat x e : In x (child_edges T e) -> 0 < f T sat x.
Proof. intros H%child_shorter. pose proof (len_le_f sat x). lra. Qed.

Lemma f_of_children_nonneg sat e : 0 <= f_of_children T sat e.
Proof.
  apply sum_nonneg. intros x [H _]%in_critical_children. eauto using Qlt_le_weak, f_child_positive.
Qed.

Lemma f_of_children_mono sat sat' e :
  (forall x, sat x = true -> sat' x = true) -> f_of_children T sat e <= f_of_children T sat' e.
Proof.
  intros H. induction e as [e IH] using edge_ind. unfold f_of_children, critical_children.
  rewrite !sum_filter. apply sum_le. intros x Hx. specialize (IH x Hx). destruct (sat x) eqn:E.
  - rewrite (H x E). simpl. rewrite !f_eq. linear.
  - pose proof (f_child_positive sat' x e Hx). destruct (sat' x); simpl; lra.
Qed.

Section OneCut.
Variables (sat pass : edge -> bool) (order : list edge -> list edge).
Hypothesis Horder : rearranges order.
Notation cut := (cut T sat pass order).

Lemma in_order x e : In x (order (critical_children T sat e)) <-> In x (child_edges T e) /\
  sat x = true.
Proof. now rewrite (Horder _), in_critical_children. Qed.

Lemma cut_eq e : cut e = if pass e then flat_map cut (order (critical_children T sat e)) else [e].
Proof.
  unfold Forwarding.cut at 1. rewrite recurse_eq; [easy|]. intros g g' x H.
  destruct (pass x); [|easy]. apply flat_map_ext_in. intros y [Hy _]%in_order.
  auto using child_deeper.
Qed.

Lemma sum_cut g e : pass e = true ->
  sum g (cut e) == sum (fun x => sum g (cut x)) (critical_children T sat e).
Proof. intros H. rewrite cut_eq, H, sum_flat_map. apply sum_permutation, Horder. Qed.

Lemma in_cut x e : In x (cut e) -> within T x e /\ pass x = false /\ (x = e \/ sat x = true).
Proof.
  induction e as [e IH] using edge_ind. rewrite cut_eq. destruct (pass e) eqn:E.
  - intros (c & [Hc Hsat]%in_order & Hx)%in_flat_map.
    destruct (IH c Hc Hx) as (? & ? & [->|]); eauto using within_step.
  - intros [<-|[]]. auto using within_refl.
Qed.

Lemma in_proper_cut x e : pass e = true -> In x (cut e) ->
  deeper T x e /\ 2 * len x <= budget e /\ sat x = true.
Proof. intros E (Hx%within_deeper & Hpass & Hsat)%in_cut. intuition congruence. Qed.

(** The subtrees behind the edges of a cut are disjoint. *)
Lemma cut_disjoint g e : (forall u, 0 <= g u) ->
  sum (fun x => sum g (subtree_x T x)) (cut e) <= sum g (subtree_x T e).
Proof.
  intros Hg. induction e as [e IH] using edge_ind.
  destruct (pass e) eqn:E; [|rewrite cut_eq, E; simpl; lra]. rewrite sum_cut, sum_x_eq by easy.
  specialize (Hg (far_end e)) as Hown.
  eapply Qle_trans; [apply sum_le; intros x [Hx _]%in_critical_children; apply (IH x Hx)|].
  eapply Qle_trans; [apply sum_filter_le; intros; now apply sum_nonneg | lra].
Qed.

(** The search goes beneath an edge only if that makes the cut no shorter, and always if it makes
    it longer. *)
Definition maximal_from (e : edge) : Prop :=
  forall x, x = e \/ deeper T x e /\ sat x = true ->
    if pass x then len x <= f_of_children T sat x else f_of_children T sat x <= len x.

Lemma maximal_child x e : maximal_from e -> In x (child_edges T e) -> sat x = true ->
  maximal_from x.
Proof. intros H Hx%child_deeper Hsat y [->|[]]; apply H; eauto using deeper_trans. Qed.

Lemma cut_length e : maximal_from e -> total_length (cut e) == f T sat e.
Proof.
  induction e as [e IH] using edge_ind. intros H. pose proof (H e (or_introl eq_refl)) as He.
  rewrite f_eq. destruct (pass e) eqn:E; [|rewrite cut_eq, E; cbn [sum]; linear].
  rewrite Q.max_r by easy. rewrite sum_cut by easy. apply sum_eq.
  intros x []%in_critical_children. apply IH; eauto using maximal_child.
Qed.

(** A depth-first search crosses each edge above the cut twice. *)
Lemma cut_round_trip (bound : edge -> Q) :
  (forall e, 0 <= bound e) ->
  (forall e, pass e = true -> sum (fun x => len x + bound x) (critical_children T sat e) <= bound e)
  ->
  forall e, round_trip T (far_end e) (map far_end (cut e)) <= 2 * bound e.
Proof.
  intros Hpos Hstep e. induction e as [e IH] using edge_ind. rewrite cut_eq.
  destruct (pass e) eqn:E.
  - specialize (Hstep e E). rewrite <- (sum_permutation _ _ _ (Horder _)) in Hstep.
    eapply Qle_trans; [|apply Qmult_le_l; [easy | exact Hstep]]. clear Hstep.
    pose proof (fun x => proj1 (in_order x e)) as Hin.
    induction (order _) as [|x l IHl]; cbn [flat_map map sum].
    + rewrite round_trip_nil. lra.
    + rewrite map_app. eapply Qle_trans; [apply round_trip_app|].
      destruct (Hin x (in_eq _ _)) as [Hx _]. specialize (IH x Hx).
      specialize (IHl (fun y Hy => Hin y (in_cons _ _ _ Hy))).
      pose proof (round_trip_via (T := T) (far_end e) (far_end x) (map far_end (cut x))).
      pose proof (distance_child_edge x e Hx). lra.
  - unfold round_trip. simpl. rewrite distance_refl. specialize (Hpos e). lra.
Qed.

End OneCut.

(** No layer of the critical subtree is longer than its longest cut. *)
Lemma layers_bound sat e :
  sum (fun x => len x + of_nat (layers T x) * f_of_children T sat x) (critical_children T sat e)
  <= of_nat (layers T e) * f_of_children T sat e.
Proof.
  unfold f_of_children at 2. rewrite <- sum_scale. apply sum_le.
  intros x [Hx _]%in_critical_children. rewrite (child_layers x e Hx), f_eq.
  pose proof (of_nat_nonneg (layers T x)). pose proof (Q.le_max_l (len x) (f_of_children T sat x)).
  pose proof (Q.le_max_r (len x) (f_of_children T sat x)). nra.
Qed.

(** ** The length of S *)

Definition leads_to (ends : list vertex) (c : vertex) : bool := existsb (fun v => beneath v c) ends.

(** The length of the paths from the far end of [e] down to [ends]. *)
Definition span (ends : list vertex) (e : edge) : Q :=
  sum (fun c => only_if (leads_to ends c) (ℓ c)) (flat_map (subtree_x T) (child_edges T e)).

Lemma only_length b c : 0 <= only_if b (ℓ c).
Proof. destruct b; [apply length_nonneg | easy]. Qed.

Lemma span_nonneg ends e : 0 <= span ends e.
Proof. apply sum_nonneg. intros. apply only_length. Qed.

Lemma span_eq ends e :
  span ends e == sum (fun x => only_if (leads_to ends (far_end x)) (len x) + span ends x)
  (child_edges T e).
Proof.
  unfold span at 1. rewrite sum_flat_map. apply sum_eq. intros x (c & -> & _)%in_child_edges.
  now rewrite subtree_x_eq.
Qed.

Lemma span_nil e : span [] e == 0.
Proof. now apply sum_zero. Qed.

Lemma span_app l l' e : span (l ++ l') e <= span l e + span l' e.
Proof.
  unfold span. rewrite <- sum_plus. apply sum_le. intros c _. unfold leads_to. rewrite existsb_app.
  pose proof (length_nonneg c). destruct (existsb _ l), (existsb _ l'); simpl; lra.
Qed.

Lemma span_incl l l' e : incl l l' -> span l e <= span l' e.
Proof.
  intros H. apply sum_le. intros c _. destruct (leads_to l c) eqn:E; [|apply only_length].
  apply existsb_exists in E as (v & Hv%H & E). unfold leads_to.
  rewrite (proj2 (existsb_exists _ _)); eauto using Qle_refl.
Qed.

Lemma span_elsewhere l e :
  (forall u x, In u l -> In x (child_edges T e) -> ~ u ⊑ far_end x) -> span l e == 0.
Proof.
  intros H. apply sum_zero. intros c (x & Hx & Hc%in_x_beneath)%in_flat_map.
  destruct (leads_to l c) eqn:E; [|easy]. apply existsb_exists in E as (u & Hu & E).
  destruct (H u x); eauto using beneath_trans.
Qed.

Lemma span_own e : span [far_end e] e == 0.
Proof.
  apply span_elsewhere. intros u x [<-|[]] (_ & _ & _ & H)%child_deeper ?%beneath_length. lia.
Qed.

Lemma span_child l x e : In x (child_edges T e) -> incl l (subtree_x T x) ->
  span l e <= len x + span l x.
Proof.
  intros Hx Hl. rewrite span_eq, (sum_single _ _ x); auto using child_edges_distinct.
  - apply child_shorter in Hx. destruct (leads_to _ _); simpl; lra.
  - intros y Hy Hne. assert (Hapart : forall u, In u l -> ~ u ⊑ far_end y).
    { intros u Hu%Hl%in_x_beneath H. eauto using one_child_edge_toward. }
    unfold leads_to. rewrite (proj2 (existsb_false _ _)), span_elsewhere; [simpl; lra | |].
    + intros u z Hu (_ & _ & Hz & _)%child_deeper H. eapply Hapart; eauto using beneath_trans.
    + intros u Hu. now apply not_true_iff_false, Hapart.
Qed.

(** Paths that go on from one of the ends add only what is beneath that end. *)
Lemma span_extend l l' x e : deeper T x e -> In (far_end x) l -> incl l' (subtree_x T x) ->
  span (l ++ l') e <= span l e + span l' x.
Proof.
  intros Hx Hin Hl'. set (inner c := existsb (same c) (flat_map (subtree_x T) (child_edges T x))).
  pose proof (x_distinct e) as Hdistinct. rewrite subtree_x_eq in Hdistinct.
  apply NoDup_cons_iff in Hdistinct as [_ Hd].
  apply (Qle_trans _ (span l e + sum (fun c => only_if (leads_to l' c) (ℓ c))
                                    (filter inner (flat_map (subtree_x T) (child_edges T e))))).
  - unfold span. rewrite sum_filter, <- sum_plus. apply sum_le. intros c (y & Hy & Hc)%in_flat_map.
    unfold leads_to. rewrite existsb_app. pose proof (length_nonneg c).
    destruct (existsb _ l) eqn:E, (existsb _ l') eqn:E', (inner c) eqn:Einner; simpl; try lra.
    exfalso. apply existsb_exists in E' as (u & Hu%Hl'%in_x_beneath & Huc).
    pose proof (proj1 (existsb_false _ _) E _ Hin) as Hnot. simpl in Hnot.
    destruct (ancestors_related u c (far_end x)) as [Hcx|]; auto; [|congruence].
    apply (beneath_in_x c x e) in Hcx; eauto using in_x_vertex, child_proper.
    rewrite subtree_x_eq in Hcx.
    destruct Hcx as [<-|Hcx%existsb_same]; [now rewrite beneath_refl in Hnot|].
    unfold inner in Einner. congruence.
  - apply Qplus_le_r, sum_incl; auto using NoDup_filter, only_length.
    now intros c [_ H%existsb_same]%filter_In.
Qed.

Lemma reached_in_x keep e : incl (map far_end (reached T keep e)) (subtree_x T e).
Proof.
  intros u (x & <- & Hx)%in_map_iff. apply (within_incl x), far_end_in_x. revert Hx.
  now apply reached_incl.
Qed.

Lemma span_critical sat e :
  span (map far_end (reached T sat e)) e <= of_nat (layers T e) * f_of_children T sat e.
Proof.
  induction e as [e IH] using edge_ind. refine (Qle_trans _ _ _ _ (layers_bound sat e)).
  rewrite reached_eq. eapply Qle_trans; [apply (span_app [far_end e] (map far_end _))|].
  rewrite span_own, Qplus_0_l. fold (critical_children T sat e).
  pose proof (fun x => proj1 (in_critical_children sat x e)) as Hin.
  induction (critical_children T sat e) as [|x l IHl]; cbn [flat_map map sum];
    [now rewrite span_nil|].
  rewrite map_app. eapply Qle_trans; [apply span_app|].
  apply Qplus_le_compat; [|auto using in_cons]. destruct (Hin x (in_eq _ _)) as [Hx _].
  pose proof (span_child _ x e Hx (reached_in_x sat x)). specialize (IH x Hx). lra.
Qed.

End OnHST.

Arguments span T : clear implicits.
Arguments maximal_from T : clear implicits.
Global Opaque f cut.
