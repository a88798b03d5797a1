(** * Distances on the tree

    A position has one coordinate for each edge, [covered], and most facts are shown edge by edge.
    The rest follows from the four-point condition. *)

From OSD Require Export Proofs.Trees Algorithm.ActiveCover.

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation ℓ := (length_of T).
Notation d := (distance T).
Notation "⟨ v ⟩" := (at_vertex v).

Definition on_tree (p : position) : Prop :=
  In (vertex_of p) (vertices T) /\ (height p == 0 \/ 0 < height p < ℓ (vertex_of p)).

Lemma has_position_true p : has_position T p = true <-> on_tree p.
Proof.
  unfold has_position, on_tree.
  now rewrite andb_true_iff, orb_true_iff, andb_true_iff, has_vertex_true, eq_true, !lt_true.
Qed.

Lemma vertex_on_tree v : In v (vertices T) -> on_tree ⟨v⟩.
Proof. split; [easy | now left]. Qed.

Lemma covered_vertex v e : covered T ⟨v⟩ e == only_if (beneath v e) (ℓ e).
Proof.
  unfold covered. simpl.
  destruct (same_cases v e) as [->|]; [rewrite beneath_refl; simpl; lra | easy].
Qed.

Lemma covered_bounds p e : on_tree p -> 0 <= covered T p e <= ℓ e.
Proof.
  intros [_ H]. pose proof (length_nonneg e). unfold covered.
  destruct (same_cases (vertex_of p) e) as [<-|]; [|destruct (beneath _ e)]; lra.
Qed.

Lemma covered_beneath p e : 0 < covered T p e -> vertex_of p ⊑ e.
Proof.
  unfold covered. destruct (same_cases (vertex_of p) e) as [<-|]; [now rewrite beneath_refl|].
  destruct (beneath _ e); [easy | lra].
Qed.

Lemma covered_above p x e : 0 < covered T p x -> x ⊑ e -> x <> e -> covered T p e == ℓ e.
Proof.
  intros H%covered_beneath Hx Hne. unfold covered. rewrite (beneath_trans _ _ _ H Hx).
  destruct (same_cases (vertex_of p) e) as [<-|]; [|easy].
  destruct Hne. auto using beneath_level, beneath_length.
Qed.

Lemma covered_parent p c v : In c (children T v) -> 0 < covered T p c -> covered T p v == ℓ v.
Proof.
  intros Hc H. apply (covered_above p c); eauto using child_beneath.
  intros ->. apply child_level in Hc. lia.
Qed.

Lemma covered_sibling p c c' v : on_tree p -> In c (children T v) -> In c' (children T v) ->
  0 < covered T p c -> c' <> c -> covered T p c' == 0.
Proof.
  intros Hp Hc Hc' H Hne. pose proof (covered_bounds p c' Hp).
  destruct (Qlt_le_dec 0 (covered T p c')); [|lra]. destruct Hne.
  eauto using one_child_toward, covered_beneath.
Qed.

Lemma covered_below p x e : on_tree p -> x ⊑ e -> covered T p e == 0 -> In e (edges T) ->
  covered T p x == 0.
Proof.
  intros Hp Hx H He%length_positive. destruct (same_cases x e) as [->|Hne]; [easy|].
  pose proof (covered_bounds p x Hp). pose proof (fun H => covered_above p x e H Hx Hne). lra.
Qed.

Lemma distance_nonneg p q : 0 <= d p q.
Proof. apply sum_nonneg. intros. linear. Qed.
Lemma distance_refl p : d p p == 0.
Proof. apply sum_zero. intros. linear. Qed.
Lemma distance_sym p q : d p q == d q p.
Proof. apply sum_eq. intros. linear. Qed.
Lemma triangle p q r : d p r <= d p q + d q r.
Proof. unfold distance. rewrite <- sum_plus. apply sum_le. intros. linear. Qed.

Lemma distance_coordinate p q e : In e (edges T) -> Qabs (covered T p e - covered T q e) <= d p q.
Proof. apply (sum_member (fun e => Qabs (covered T p e - covered T q e))). intros. linear. Qed.

Lemma is_at_true p v : is_at p v = true <-> vertex_of p = v /\ height p == 0.
Proof. unfold is_at. now rewrite andb_true_iff, same_true, eq_true. Qed.
Lemma is_at_refl v : is_at ⟨v⟩ v = true.
Proof. now apply is_at_true. Qed.
Lemma is_at_covered p v e : is_at p v = true -> covered T p e == covered T ⟨v⟩ e.
Proof. intros [<- H]%is_at_true. unfold covered. simpl. destruct (same _ e); lra. Qed.
Lemma is_at_distance p v : is_at p v = true -> d p ⟨v⟩ == 0.
Proof. intros H. apply sum_zero. intros e _. pose proof (is_at_covered p v e H). linear. Qed.

(** [q] is on the way from [p] to [r]. *)
Definition on_route (p q r : position) : Prop := d p q + d q r == d p r.

Lemma on_route_iff p q r : on_route p q r <->
  forall e, In e (edges T) -> covered T p e <= covered T q e <= covered T r e \/
                              covered T r e <= covered T q e <= covered T p e.
Proof.
  unfold on_route, distance. rewrite <- sum_plus. split.
  - intros H e He.
    set (slack e := Qabs (covered T p e - covered T q e) + Qabs (covered T q e - covered T r e)
                    - Qabs (covered T p e - covered T r e)).
    assert (Hle : slack e <= sum slack (edges T))
      by (apply sum_member; [intros; unfold slack; clear; linear | easy]).
    unfold slack in Hle. rewrite sum_minus, H in Hle. clear - Hle. linear.
  - intros H. apply sum_eq. intros e He%H. clear - He. linear.
Qed.

Lemma distance_one_edge p q c : In c (edges T) ->
  (forall e, e <> c -> covered T p e == covered T q e) ->
  d p q == Qabs (covered T p c - covered T q c).
Proof.
  intros Hc H. unfold distance. rewrite (sum_single _ _ c); auto using edges_distinct; [easy|].
  intros e _ He%H. clear - He. linear.
Qed.

Lemma covered_child c v : In c (children T v) -> covered T ⟨v⟩ c == 0.
Proof.
  intros Hc%child_level. rewrite covered_vertex. destruct (beneath v c) eqn:E; [|easy].
  apply beneath_length in E. lia.
Qed.

Lemma distance_to_parent p v :
  In (vertex_of p) (children T v) -> d p ⟨v⟩ == Qabs (covered T p (vertex_of p)).
Proof.
  intros Hc. rewrite (distance_one_edge _ _ _ (child_is_edge _ _ Hc)), (covered_child _ _ Hc);
    [linear|].
  intros e He. apply in_children in Hc as [_ <-]. rewrite covered_vertex. unfold covered.
  destruct (vertex_of p); cbn [beneath parent tl]; now rewrite same_false by congruence.
Qed.

Lemma distance_child c v : In c (children T v) -> d ⟨c⟩ ⟨v⟩ == ℓ c.
Proof.
  intros Hc. rewrite distance_to_parent, covered_vertex by easy. simpl vertex_of.
  rewrite beneath_refl. apply Qabs_pos, length_nonneg.
Qed.

Lemma distance_child_edge x e : In x (child_edges T e) -> d ⟨far_end e⟩ ⟨far_end x⟩ == len x.
Proof. intros (c & -> & Hc & _)%in_child_edges. rewrite distance_sym. now apply distance_child. Qed.

Lemma distance_within u e : In u (subtree_x T e) -> d ⟨far_end e⟩ ⟨u⟩ <= budget e.
Proof.
  induction e as [e IH] using edge_ind. intros [->|(x & Hx & Hu)]%in_x_step.
  - rewrite distance_refl. apply Qlt_le_weak, power_positive.
  - specialize (IH x Hx Hu). rewrite (deeper_budget x e) in IH by now apply child_deeper.
    pose proof (triangle ⟨far_end e⟩ ⟨far_end x⟩ ⟨u⟩).
    pose proof (distance_child_edge x e Hx). pose proof (child_shorter x e Hx). lra.
Qed.

(** ** The four-point condition *)

(** The length that the paths from the root to [p] and to [q] have in common. *)
Definition meet (p q : position) : Q :=
  sum (fun e => Qmin (covered T p e) (covered T q e)) (edges T).

Lemma meet_sym p q : meet p q == meet q p.
Proof. apply sum_eq. intros. linear. Qed.

Lemma distance_meet p q : d p q == meet p p + meet q q - 2 * meet p q.
Proof.
  unfold meet. rewrite <- sum_scale, <- sum_plus, <- sum_minus. apply sum_eq. intros. linear.
Qed.

Lemma meet_ultrametric p q r : on_tree p -> on_tree q -> on_tree r ->
  meet q p <= meet p r \/ meet q r <= meet p r.
Proof.
  intros Hp Hq Hr.
  destruct (Qlt_le_dec 0 (meet q p - meet p r)) as [H1|]; [|lra].
  destruct (Qlt_le_dec 0 (meet q r - meet p r)) as [H2|]; [|lra]. exfalso.
  unfold meet in H1, H2. rewrite <- sum_minus in H1, H2.
  apply sum_positive in H1 as (x & _ & Hx), H2 as (y & _ & Hy).
  pose proof (covered_bounds p x Hp). pose proof (covered_bounds r x Hr).
  pose proof (covered_bounds p y Hp). pose proof (covered_bounds r y Hr).
  destruct (same_cases x y) as [->|Hne]; [linear|].
  destruct (ancestors_related (vertex_of q) x y) as [Hxy|Hyx]; try (apply covered_beneath; linear).
  - assert (covered T p y == ℓ y) by (apply (covered_above p x); auto; linear). linear.
  - assert (covered T r x == ℓ x) by (apply (covered_above r y); auto; linear). linear.
Qed.

Theorem overlap_ultrametric g p q r : on_tree g -> on_tree p -> on_tree q -> on_tree r ->
  overlap T g p q <= overlap T g p r \/ overlap T g q r <= overlap T g p r.
Proof.
  intros Hg Hp Hq Hr. unfold overlap. rewrite !distance_meet.
  pose proof (meet_ultrametric p q r Hp Hq Hr). pose proof (meet_ultrametric p g r Hp Hg Hr).
  pose proof (meet_ultrametric q p g Hq Hp Hg). pose proof (meet_ultrametric q r g Hq Hr Hg).
  pose proof (meet_sym q p). pose proof (meet_sym g p). pose proof (meet_sym g r).
  pose proof (meet_sym r q). lra.
Qed.

(** ** Points on a route *)

Lemma meet_root p : on_tree p -> meet p ⟨root⟩ == 0.
Proof.
  intros Hp. apply sum_zero. intros e He. pose proof (covered_bounds p e Hp).
  rewrite covered_vertex. destruct e; [now apply root_no_edge in He | simpl; linear].
Qed.

(** [p] lies on the path from the root to [v], at the distance [x] from [v]. *)
Definition above_by (p : position) (v : vertex) (x : Q) : Prop :=
  on_tree p /\ d p ⟨v⟩ <= x /\ d p ⟨root⟩ <= d ⟨v⟩ ⟨root⟩ - x.

Lemma above_own_vertex p : on_tree p -> above_by p (vertex_of p) (height p).
Proof.
  intros Hp. pose proof Hp as [Hv Hh].
  assert (E : d p ⟨vertex_of p⟩ == height p).
  { destruct Hh as [Hh|Hh]; [now rewrite is_at_distance by now apply is_at_true|].
    rewrite (distance_one_edge _ _ (vertex_of p)); unfold covered; cbn [vertex_of at_vertex height].
    - rewrite same_refl. linear.
    - apply vertex_edge; [easy|]. intros E. rewrite E, length_root in Hh. lra.
    - intros e He. now rewrite same_false by congruence. }
  assert (B : on_route ⟨vertex_of p⟩ p ⟨root⟩).
  { apply on_route_iff. intros e He. right. pose proof (covered_bounds p e Hp). split.
    - rewrite covered_vertex. destruct e; [now apply root_no_edge in He | simpl; lra].
    - unfold covered. simpl. destruct (same _ e); lra. }
  unfold on_route in B. rewrite (distance_sym _ p) in B. split; [easy | lra].
Qed.

Lemma ancestor_on_route u v w : u ⊑ v -> v ⊑ w -> on_route ⟨u⟩ ⟨v⟩ ⟨w⟩.
Proof.
  intros Hu Hv. apply on_route_iff. intros e _. right. rewrite !covered_vertex.
  pose proof (beneath_trans u v e Hu). pose proof (beneath_trans v w e Hv).
  pose proof (length_nonneg e).
  destruct (beneath u e), (beneath v e), (beneath w e); simpl; lra || intuition discriminate.
Qed.

Lemma climb_spec v : forall x, In v (vertices T) -> 0 <= x <= d ⟨v⟩ ⟨root⟩ ->
  above_by (climb T v x) v x.
Proof.
  induction v as [|i v IH]; intros x Hv Hx; cbn [climb].
  - fold root in *. split; [now apply vertex_on_tree|]. rewrite distance_refl in *. lra.
  - compare_all.
    + assert (Hc : In (i :: v) (children T v))
        by (apply in_children; split; [now apply vertex_edge | easy]).
      pose proof (ancestor_on_route _ _ _ (child_beneath _ _ Hc) (beneath_root v)) as B.
      apply distance_child in Hc. unfold on_route in B.
      destruct (IH (x - ℓ (i :: v))) as (Hq & H1 & H2); [exact (parent_vertex _ Hv) | lra |].
      split; [easy|]. pose proof (triangle (climb T v (x - ℓ (i :: v))) ⟨v⟩ ⟨i :: v⟩).
      rewrite distance_sym in Hc at 1. rewrite (distance_sym _ ⟨v⟩) in B. lra.
    + destruct (above_own_vertex {| vertex_of := i :: v; height := Qred x |}) as (Hq & H1 & H2).
      * split; [easy|]. cbn [height vertex_of]. rewrite Qred_correct. lra.
      * cbn [height vertex_of] in H1, H2. pose proof (Qred_correct x). split; [easy | lra].
Qed.

Lemma above_meet p v x : above_by p v x -> In v (vertices T) ->
  meet p ⟨v⟩ == meet p p /\ meet p p == meet ⟨v⟩ ⟨v⟩ - x.
Proof.
  intros (Hp & H1 & H2) Hv%vertex_on_tree. pose proof (triangle ⟨v⟩ p ⟨root⟩) as H3.
  revert H1 H2 H3.
  rewrite (distance_sym _ p), !distance_meet, (meet_root p), (meet_root ⟨v⟩) by easy. lra.
Qed.

Theorem toward_spec p g x : on_tree p -> In g (vertices T) -> 0 <= x <= d p ⟨g⟩ ->
  let q := toward T p g x in on_tree q /\ d p q == x /\ d q ⟨g⟩ == d p ⟨g⟩ - x.
Proof.
  intros Hp Hg Hx q. pose proof (vertex_on_tree g Hg) as Hg'.
  enough (on_tree q /\ d p q <= x /\ d q ⟨g⟩ <= d p ⟨g⟩ - x)
    by (pose proof (triangle p q ⟨g⟩); intuition lra).
  assert (Hroot : on_tree ⟨root⟩) by (apply vertex_on_tree; now left).
  assert (Hmeet : 0 <= meet p ⟨g⟩).
  { apply sum_nonneg. intros e _. pose proof (covered_bounds p e Hp).
    pose proof (covered_bounds _ e Hg'). linear. }
  assert (Hup : overlap T p ⟨root⟩ ⟨g⟩ == meet p p - meet p ⟨g⟩).
  { unfold overlap.
    rewrite !(distance_sym _ p), (distance_sym ⟨root⟩), !distance_meet, !meet_root by easy. lra. }
  pose proof (distance_meet p ⟨g⟩) as Hd. rewrite (distance_meet p q), (distance_meet q).
  subst q. unfold toward. compare_all.
  - pose proof Hp as [Hv Hh]. destruct (above_meet _ _ _ (above_own_vertex p Hp) Hv) as [P1 P2].
    assert (Hq : above_by (climb T (vertex_of p) (height p + x)) (vertex_of p) (height p + x)).
    { apply climb_spec; [easy|]. rewrite distance_meet, !meet_root by auto using vertex_on_tree.
      lra. }
    set (q := climb _ _ _) in *. destruct (above_meet _ _ _ Hq Hv) as [Q1 Q2], Hq as [Hq _].
    split; [easy|]. pose proof (meet_ultrametric p _ q Hp (vertex_on_tree _ Hv) Hq) as U.
    rewrite !(meet_sym ⟨_⟩) in U. pose proof (meet_ultrametric q p _ Hq Hp Hg'). lra.
  - assert (Hq : above_by (climb T g (d p ⟨g⟩ - x)) g (d p ⟨g⟩ - x)).
    { apply climb_spec; [easy|]. rewrite (distance_meet _ ⟨root⟩), !meet_root by easy. lra. }
    set (q := climb _ _ _) in *. destruct (above_meet _ _ _ Hq Hg) as [Q1 Q2], Hq as [Hq _].
    split; [easy|]. pose proof (meet_ultrametric p _ q Hp Hg' Hq) as U.
    rewrite !(meet_sym ⟨_⟩) in U. lra.
Qed.

(** ** Servers outside a subtree *)

(** [p] is not in X_e, and is at least ℓ(e) from its root. *)
Definition clear_of (e : edge) (p : position) : Prop :=
  len e <= d p ⟨far_end e⟩ /\ forall x, In x (child_edges T e) -> covered T p (far_end x) == 0.

Lemma clear_of_deeper x e p : deeper T x e -> on_tree p -> covered T p (far_end x) == 0 ->
  clear_of x p.
Proof.
  intros (E & Hx & _) Hp H. split.
  - pose proof (distance_coordinate p ⟨far_end x⟩ _ Hx) as Hd.
    rewrite covered_vertex, beneath_refl in Hd. rewrite E at 1. simpl in *. linear.
  - intros y Hy%child_deeper. apply (covered_below p _ (far_end x)); auto. apply Hy.
Qed.

(** From outside, the way into X_e leads through its root. *)
Lemma through_root e p u : on_tree p -> clear_of e p -> In u (subtree_x T e) ->
  on_route p ⟨far_end e⟩ ⟨u⟩.
Proof.
  intros Hp [_ Hclear] Hu. apply on_route_iff. intros c Hc. rewrite !covered_vertex.
  pose proof (covered_bounds p c Hp). pose proof (in_x_beneath _ _ Hu) as Hbeneath.
  destruct (beneath (far_end e) c) eqn:E; [rewrite (beneath_trans _ _ _ Hbeneath E); simpl; lra|].
  destruct (beneath u c) eqn:Huc; simpl; [|lra]. enough (covered T p c == 0) by lra.
  apply in_x_step in Hu as [->|(x & Hx & Hu%in_x_beneath)]; [congruence|].
  apply (covered_below p c (far_end x)); auto; [|now apply (child_deeper x e)].
  destruct (ancestors_related u c (far_end x)) as [|Hup]; auto.
  apply beneath_step in Hup as [->|[Hup _]]; [apply beneath_refl|].
  apply in_child_edges in Hx as (y & -> & [_ Hy]%in_children & _). simpl in Hup. congruence.
Qed.

End OnHST.

Arguments on_tree T : clear implicits.
Arguments on_route T : clear implicits.
Arguments clear_of T : clear implicits.
Notation "⟨ v ⟩" := (at_vertex v).
