(** * Major edges

    A server has one way to each vertex, and [entry] is the length of its last edge. *)

From OSD Require Export Proofs.Distances.

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation ℓ := (length_of T).
Notation d := (distance T).

Variable p : position.
Hypothesis Hp : on_tree T p.

Lemma len_edge_to v : len (edge_to T p v) == entry T p v.
Proof. apply Qred_correct. Qed.

Lemma covered_root : covered T p root == 0.
Proof. pose proof (covered_bounds p root Hp) as H. rewrite length_root in H. lra. Qed.

Lemma covered_positive e : In e (edges T) -> vertex_of p ⊑ e -> 0 < covered T p e.
Proof.
  intros He%length_positive H. unfold covered. rewrite H. destruct Hp as [_ Hh].
  destruct (same_cases (vertex_of p) e) as [<-|]; lra.
Qed.

Lemma entry_from_child c v : In c (children T v) -> 0 < covered T p c ->
  entry T p v == covered T p c.
Proof.
  intros Hc H. unfold entry. rewrite (covered_parent p c v), (sum_single _ _ c);
    eauto using children_distinct, covered_sibling. lra.
Qed.

Lemma entry_cases v :
  (exists c, In c (children T v) /\ 0 < covered T p c /\ entry T p v == covered T p c) \/
  (forall c, In c (children T v) -> covered T p c == 0) /\ entry T p v == ℓ v - covered T p v.
Proof.
  destruct (Qlt_le_dec 0 (sum (covered T p) (children T v))) as [(c & Hc & H)%sum_positive|H].
  - left. eauto using entry_from_child.
  - assert (Hzero : forall c, In c (children T v) -> covered T p c == 0).
    { intros c Hc. apply (sum_member (covered T p)) in Hc; [|intros; now apply covered_bounds].
      pose proof (covered_bounds p c Hp). lra. }
    right. split; [easy|]. unfold entry. rewrite sum_zero by easy. lra.
Qed.

Lemma entry_nonneg v : 0 <= entry T p v.
Proof.
  pose proof (covered_bounds p v Hp). destruct (entry_cases v) as [(c & _ & ?)|[_ ?]]; lra.
Qed.

Lemma entry_from_above v : In v (edges T) -> covered T p v == 0 -> entry T p v == ℓ v.
Proof.
  intros Hv%length_positive H. destruct (entry_cases v) as [(c & Hc & Hpos & _)|[_ ?]]; [|lra].
  pose proof (covered_parent p c v Hc Hpos). lra.
Qed.

Lemma entry_from_within v : 0 < covered T p v ->
  entry T p v < ℓ v /\ (covered T p v == ℓ v -> 2 * entry T p v <= ℓ v).
Proof.
  intros H. pose proof (covered_bounds p v Hp).
  destruct (entry_cases v) as [(c & Hc & ? & ?)|[_ ?]]; [|lra]. pose proof (covered_bounds p c Hp).
  enough (2 * ℓ c <= ℓ v) by lra. apply child_halves; [easy|]. intros ->. rewrite covered_root in H.
  lra.
Qed.

Lemma edge_to_proper v : In v (vertices T) -> 0 < entry T p v -> proper T (edge_to T p v).
Proof.
  intros Hv H. unfold proper. rewrite len_edge_to. repeat split; auto.
  destruct Hv as [|Hv]; [now left | right]. pose proof (covered_bounds p v Hp).
  pose proof (entry_from_above v Hv). pose proof (entry_from_within v). simpl. lra.
Qed.

Lemma own_vertex v : In v (vertices T) -> v = root \/ 0 < covered T p v ->
  (forall c, In c (children T v) -> covered T p c == 0) -> vertex_of p = v.
Proof.
  intros Hv Hin Hzero. destruct (same_cases (vertex_of p) v); [easy|].
  destruct (child_toward (vertex_of p) v) as (c & Hc & Hpos); [apply Hp | | easy |].
  - destruct Hin as [->|]; [apply beneath_root | eauto using covered_beneath].
  - apply covered_positive in Hpos; eauto using child_is_edge. rewrite Hzero in Hpos by easy. lra.
Qed.

Lemma entry_zero v : In v (vertices T) -> entry T p v == 0 -> is_at p v = true.
Proof.
  intros Hv H. destruct (entry_cases v) as [(c & _ & ?)|[Hzero E]]; [lra|].
  assert (Hown : vertex_of p = v).
  { apply own_vertex; auto. destruct Hv as [|Hv%length_positive]; [now left | right; lra]. }
  apply is_at_true. split; [easy|]. unfold covered in E. rewrite Hown, same_refl in E. lra.
Qed.

Lemma entry_le_distance v : In v (vertices T) -> entry T p v <= d p ⟨v⟩.
Proof.
  intros Hv. destruct (entry_cases v) as [(c & Hc & _ & ->)|[_ ->]].
  - pose proof (distance_coordinate p ⟨v⟩ c (child_is_edge _ _ Hc)).
    pose proof (covered_child c v Hc). linear.
  - destruct Hv as [<-|Hv]; [rewrite covered_root, length_root; apply distance_nonneg|].
    pose proof (distance_coordinate p ⟨v⟩ v Hv) as H. rewrite covered_vertex, beneath_refl in H.
    simpl in H. linear.
Qed.

Lemma distance_from_within v :
  In v (vertices T) -> v = root \/ 0 < covered T p v -> d p ⟨v⟩ <= 2 * entry T p v.
Proof.
  induction v as [v IH] using vertex_ind. intros Hv Hin.
  destruct (entry_cases v) as [(c & Hc & Hpos & ->)|[Hzero ->]].
  - destruct (same_cases (vertex_of p) c) as [<-|Hne];
      [rewrite distance_to_parent by easy; linear|].
    assert (Hfull : covered T p c == ℓ c)
      by (unfold covered; now rewrite same_false, (covered_beneath p c Hpos)).
    specialize (IH c Hc (edge_vertex _ (child_is_edge _ _ Hc)) (or_intror Hpos)).
    pose proof (entry_from_within c Hpos). pose proof (triangle (T := T) p ⟨c⟩ ⟨v⟩).
    pose proof (distance_child c v Hc). lra.
  - rewrite <- (own_vertex v) by easy.
    destruct (above_own_vertex p Hp) as (_ & H & _), Hp as [_ Hh]. unfold covered.
    rewrite same_refl. lra.
Qed.

(** An edge is major unless it feeds a longer one. *)
Lemma is_major_child c v : In c (children T v) -> is_major T p c = (entry T p v <=? ℓ c).
Proof.
  intros Hc. pose proof (entry_from_child c v Hc) as H. pose proof (covered_bounds p c Hp).
  apply in_children in Hc as [Hc <-]. unfold is_major.
  rewrite same_false by (intros ->; now apply root_no_edge). compare_all; easy || lra.
Qed.

Lemma feeder_entry c v : In c (children T v) -> ℓ c < entry T p v -> covered T p c == 0 /\
  entry T p c == ℓ c.
Proof.
  intros Hc H. pose proof (entry_from_child c v Hc). pose proof (covered_bounds p c Hp).
  assert (covered T p c == 0) by lra. eauto using entry_from_above, child_is_edge.
Qed.

Lemma near_is_within e : proper T e -> entry T p (far_end e) < len e ->
  far_end e = root \/ 0 < covered T p (far_end e).
Proof.
  intros ([|Hv] & _ & [|Hlen]) Hnear; auto. right.
  pose proof (covered_bounds p (far_end e) Hp). pose proof (entry_from_above _ Hv). lra.
Qed.

(** The server is less than 2ℓ(e) from a major edge e. *)
Lemma distance_major v : In v (vertices T) -> is_major T p v = true -> d p ⟨v⟩ <= 3 * entry T p v.
Proof.
  intros Hv Hmajor. pose proof (entry_nonneg v). pose proof (distance_from_within v Hv) as Hwithin.
  destruct Hv as [<-|Hv]; [specialize (Hwithin (or_introl eq_refl)); lra|].
  destruct (Qlt_le_dec 0 (covered T p v)) as [Hpos|Hzero];
    [specialize (Hwithin (or_intror Hpos)); lra|].
  assert (Hc : In v (children T (parent v))) by now apply in_children.
  rewrite (is_major_child _ _ Hc), le_true in Hmajor. pose proof (covered_bounds p v Hp).
  rewrite entry_from_above by (easy || lra).
  pose proof (parent_vertex v (edge_vertex v Hv)) as Hparent.
  assert (d p ⟨parent v⟩ <= 2 * entry T p (parent v)).
  { apply distance_from_within; [easy|]. destruct Hparent as [|He]; [now left | right].
    assert (2 * ℓ v <= ℓ (parent v))
      by (apply child_halves; [easy | intros E; rewrite E in He; now apply root_no_edge]).
    pose proof (covered_bounds p (parent v) Hp). pose proof (entry_from_above _ He).
    apply length_positive in Hv. lra. }
  pose proof (triangle (T := T) p ⟨parent v⟩ ⟨v⟩) as Htriangle.
  rewrite (distance_sym ⟨parent v⟩), (distance_child _ _ Hc) in Htriangle. lra.
Qed.

Lemma in_major_edges e : In e (major_edges T p) <->
  exists v, e = edge_to T p v /\ In v (vertices T) /\ is_major T p v = true /\ 0 < entry T p v.
Proof.
  unfold major_edges. rewrite in_map_iff. setoid_rewrite filter_In. setoid_rewrite in_flat_map.
  setoid_rewrite in_app_iff. split.
  - intros (v & <- & (c & Hc & Hv) & Hmajor). exists v. split; [easy|]. revert Hv.
    assert (Hchild : In c (children T (parent c))) by now apply in_children.
    assert (0 <= sum (covered T p) (children T c))
      by (apply sum_nonneg; intros; now apply covered_bounds).
    pose proof (entry_from_child _ _ Hchild).
    compare_all; simpl; intuition subst; auto using parent_vertex, edge_vertex; try lra;
      try (now apply parent_vertex, edge_vertex); unfold entry; lra.
  - intros (v & -> & Hv & Hmajor & Hpos). exists v. repeat split; auto.
    destruct (entry_cases v) as [(c & [Hc <-]%in_children & ? & _)|[_ E]].
    + exists c. split; [easy | right]. compare_all; [lra | now left].
    + exists v. destruct Hv as [<-|Hv]; [rewrite covered_root, length_root in E; lra|].
      split; [easy | left]. compare_all; [lra | now left].
Qed.

Lemma major_proper e : In e (major_edges T p) -> proper T e.
Proof. intros (v & -> & ? & _ & ?)%in_major_edges. now apply edge_to_proper. Qed.

Lemma clear_by_entry e : In (far_end e) (vertices T) -> len e <= entry T p (far_end e) ->
  clear_of T e p.
Proof.
  intros Hv H. split; [pose proof (entry_le_distance _ Hv); lra|].
  intros x (c & -> & Hc & Hshort)%in_child_edges. apply (feeder_entry c _ Hc). lra.
Qed.

(** Each edge behind a major edge is the last on the way to its far end. *)
Lemma within_entry x e : within T x e -> len e == entry T p (far_end e) ->
  len x == entry T p (far_end x).
Proof.
  induction e as [e IH] using edge_ind. intros [->|(y & Hy & _ & Hx)]%in_reached E; [easy|].
  apply (IH y Hy Hx). apply in_child_edges in Hy as (c & -> & Hc & H). symmetry.
  apply (feeder_entry c _ Hc). lra.
Qed.

Lemma entry_power v : height p == 0 -> 0 < entry T p v -> In v (vertices T) ->
  exists z, entry T p v == 2 ^ z.
Proof.
  intros Hh Hpos Hv.
  assert (Hwhole : forall e, covered T p e == 0 \/ covered T p e == ℓ e)
    by (intros e; unfold covered; destruct (same _ e); [|destruct (beneath _ e)]; lra).
  destruct (entry_cases v) as [(c & Hc%child_is_edge & ? & E)|[_ E]].
  - destruct (length_power c Hc) as [z Hz]. exists z. specialize (Hwhole c). lra.
  - destruct Hv as [<-|Hv]; [rewrite covered_root, length_root in E; lra|].
    destruct (length_power v Hv) as [z Hz]. exists z. specialize (Hwhole v). lra.
Qed.

End OnHST.
