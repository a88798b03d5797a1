(** * What holds of an HST, and of the subtrees X_e *)

From OSD Require Export Proofs.Sums Algorithm.Major.

Global Arguments recurse : simpl never.
Global Arguments reached : simpl never.
Global Arguments subtree_x : simpl never.

Lemma same_cases u v : BoolSpec (u = v) (u <> v) (same u v).
Proof. unfold same. destruct (list_eq_dec _ u v); now constructor. Qed.
Lemma same_true u v : same u v = true <-> u = v.
Proof. now destruct (same_cases u v). Qed.
Lemma same_refl v : same v v = true.
Proof. now apply same_true. Qed.
Lemma same_false u v : u <> v -> same u v = false.
Proof. now destruct (same_cases u v). Qed.

Lemma existsb_same v l : existsb (same v) l = true <-> In v l.
Proof.
  rewrite existsb_exists. split; [now intros (u & ? & ->%same_true) | eauto using same_refl].
Qed.

(** ** Descendants *)

Notation "u ⊑ v" := (beneath u v = true) (at level 70).

Lemma beneath_iff u v : u ⊑ v <-> exists w, u = w ++ v.
Proof.
  induction u as [|i u IH]; cbn [beneath]; rewrite orb_true_iff, same_true, ?IH; split.
  - intros [<-|[=]]. now exists [].
  - intros [[|] [=]]; auto.
  - intros [<-|[w ->]]; [now exists [] | now exists (i :: w)].
  - intros [[|j w] E]; [auto | injection E; eauto].
Qed.

Lemma beneath_refl v : v ⊑ v.
Proof. apply beneath_iff. now exists []. Qed.
Lemma beneath_root v : v ⊑ root.
Proof. apply beneath_iff. exists v. now rewrite app_nil_r. Qed.
Lemma beneath_parent v : v ⊑ parent v.
Proof. apply beneath_iff. destruct v as [|i v]; [now exists [] | now exists [i]]. Qed.
Lemma beneath_trans u v w : u ⊑ v -> v ⊑ w -> u ⊑ w.
Proof. rewrite !beneath_iff. intros [a ->] [b ->]. exists (a ++ b). apply app_assoc. Qed.
Lemma beneath_length u v : u ⊑ v -> (length v <= length u)%nat.
Proof. intros [w ->]%beneath_iff. rewrite app_length. lia. Qed.
Lemma beneath_step u v : u ⊑ v -> u = v \/ parent u ⊑ v /\ (length v < length u)%nat.
Proof.
  intros [[|i w] ->]%beneath_iff; [now left | right].
  split; [apply beneath_iff; now exists w | simpl; rewrite app_length; lia].
Qed.
Lemma beneath_level u v : u ⊑ v -> (length u <= length v)%nat -> u = v.
Proof. intros [|[]]%beneath_step; [easy | lia]. Qed.
Lemma ancestors_related u v w : u ⊑ v -> u ⊑ w -> v ⊑ w \/ w ⊑ v.
Proof.
  rewrite !beneath_iff. intros [a ->] [b [l [[_ ->]|[_ ->]]]%app_eq_app]; eauto.
Qed.

Lemma exponent_spec x : 0 < x -> x <= 2 ^ exponent x < 2 * x.
Proof.
  intros Hx. unfold exponent. set (z := (_ - _)%Z).
  assert (Hlog : forall n, (0 < n)%Z -> 2 ^ Z.log2 n <= inject_Z n < 2 * 2 ^ Z.log2 n).
  { intros n Hn. rewrite <- power_next. change 2 with (inject_Z 2). pose proof (Z.log2_nonneg n).
    rewrite <- !Zpower_Qpower, <- Zle_Qle, <- Zlt_Qlt by lia. now apply Z.log2_spec. }
  assert (2 ^ z < 2 * x /\ x < 2 * 2 ^ z).
  { assert (Hn : (0 < Qnum x)%Z) by (unfold Qlt in Hx; simpl in Hx; lia).
    pose proof (Hlog _ Hn) as Hnum. pose proof (Hlog (Zpos (Qden x)) eq_refl) as Hden.
    assert (E : inject_Z (Qnum x) == x * inject_Z (Zpos (Qden x))) by (unfold Qeq; simpl; lia).
    replace (Z.log2 (Qnum x)) with (z + Z.log2 (Zpos (Qden x)))%Z in Hnum by (unfold z; lia).
    rewrite E, Qpower_plus in Hnum by easy.
    pose proof (power_positive z). pose proof (power_positive (Z.log2 (Zpos (Qden x)))).
    clear Hlog E. split; nra. }
  compare_all; rewrite ?power_next; lra.
Qed.

Lemma budget_bounds e : 0 < len e -> len e <= budget e < 2 * len e.
Proof. apply exponent_spec. Qed.

Lemma budget_least e z : 0 < len e -> len e <= 2 ^ z -> budget e <= 2 ^ z.
Proof.
  intros [_ H]%budget_bounds Hz. apply power_le. enough (exponent (len e) < z + 1)%Z by lia.
  apply power_lt. rewrite power_next. unfold budget in H. lra.
Qed.

Lemma budget_of_power e z : len e == 2 ^ z -> budget e == len e.
Proof.
  intros H. pose proof (power_positive z). pose proof (budget_bounds e).
  pose proof (budget_least e z). lra.
Qed.

Class HST (T : tree) : Prop := hst : is_hst T = true.

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation ℓ := (length_of T).

Lemma has_vertex_true v : has_vertex T v = true <-> In v (vertices T).
Proof. apply existsb_same. Qed.

Lemma hst_parts :
  is_leaf T root = false /\ NoDup (vertices T) /\
  forall e, In e (edges T) -> In (parent e) (vertices T) /\ (exists z, ℓ e == 2 ^ z) /\
                              (parent e = root \/ 2 * ℓ e <= ℓ (parent e)).
Proof.
  pose proof hst as H. unfold is_hst in H.
  rewrite !andb_true_iff, negb_true_iff, forallb_forall in H.
  destruct H as [[Hroot Hdistinct] Hall]. split; [easy|]. split.
  - clear - Hdistinct. induction (vertices T) as [|v l IH]; constructor;
      apply andb_true_iff in Hdistinct as [Hv%negb_true_iff Hl]; auto.
    rewrite <- existsb_same. congruence.
  - intros e He%Hall. unfold is_power_of_two in He.
    rewrite !andb_true_iff, orb_true_iff, has_vertex_true, eq_true, same_true, le_true in He.
    destruct He as [[] ?]. eauto.
Qed.

Lemma root_has_child : exists c, In c (children T root).
Proof.
  destruct hst_parts as [H _]. unfold is_leaf in H.
  destruct (children T root) as [|c l]; [easy | exists c; now left].
Qed.

Lemma vertices_distinct : NoDup (vertices T).
Proof. apply hst_parts. Qed.
Lemma edges_distinct : NoDup (edges T).
Proof. pose proof vertices_distinct as H. now inversion H. Qed.
Lemma root_no_edge : ~ In root (edges T).
Proof. pose proof vertices_distinct as H. now inversion H. Qed.
Lemma edge_vertex e : In e (edges T) -> In e (vertices T).
Proof. now right. Qed.
Lemma vertex_edge v : In v (vertices T) -> v <> root -> In v (edges T).
Proof. intros [<-|]; easy. Qed.
Lemma parent_vertex v : In v (vertices T) -> In (parent v) (vertices T).
Proof. intros [<-|H]; [now left | now apply hst_parts]. Qed.
Lemma length_power e : In e (edges T) -> exists z, ℓ e == 2 ^ z.
Proof. intros H. now apply hst_parts. Qed.
Lemma length_positive e : In e (edges T) -> 0 < ℓ e.
Proof. intros [z ->]%length_power. apply power_positive. Qed.
Lemma length_elsewhere v : ~ In v (edges T) -> ℓ v = 0.
Proof.
  clear HT. induction T as [|[u x] T' IH]; simpl; intros H; [easy|]. rewrite same_false; tauto.
Qed.
Lemma length_root : ℓ root = 0.
Proof. apply length_elsewhere, root_no_edge. Qed.
Lemma length_nonneg v : 0 <= ℓ v.
Proof.
  destruct (in_dec (list_eq_dec Nat.eq_dec) v (edges T)) as [?%length_positive|H]; [lra|].
  now rewrite length_elsewhere.
Qed.
Lemma edge_level e : In e (edges T) -> length e = S (length (parent e)).
Proof. destruct e; [now intros H%root_no_edge | easy]. Qed.
Lemma edge_depth e : In e (edges T) -> (length e <= depth T)%nat.
Proof.
  intros H. pose proof (proj1 (list_max_le _ _) (le_n (depth T))) as Hall.
  rewrite Forall_map, Forall_forall in Hall. auto.
Qed.

Lemma ancestor_vertex u v : In u (vertices T) -> u ⊑ v -> In v (vertices T).
Proof.
  intros Hu [w ->]%beneath_iff. induction w; [easy|]. now apply parent_vertex in Hu; auto.
Qed.

Lemma in_children c v : In c (children T v) <-> In c (edges T) /\ parent c = v.
Proof. unfold children. now rewrite filter_In, same_true. Qed.
Lemma children_distinct v : NoDup (children T v).
Proof. apply NoDup_filter, edges_distinct. Qed.
Lemma child_is_edge c v : In c (children T v) -> In c (edges T).
Proof. now intros []%in_children. Qed.
Lemma child_beneath c v : In c (children T v) -> c ⊑ v.
Proof. intros [_ <-]%in_children. apply beneath_parent. Qed.
Lemma child_level c v : In c (children T v) -> length c = S (length v).
Proof. intros [H <-]%in_children. now apply edge_level. Qed.
Lemma child_halves c v : In c (children T v) -> v <> root -> 2 * ℓ c <= ℓ v.
Proof. intros [H <-]%in_children Hv. apply hst_parts in H. tauto. Qed.
Lemma leaf_no_child c v : is_leaf T v = true -> ~ In c (children T v).
Proof. unfold is_leaf. now destruct (children T v). Qed.

Lemma child_toward u v :
  In u (vertices T) -> u ⊑ v -> u <> v -> exists c, In c (children T v) /\ u ⊑ c.
Proof.
  intros Hu [w ->]%beneath_iff Hne. destruct w as [|i w _] using rev_ind; [easy|].
  assert (H : (w ++ [i]) ++ v ⊑ i :: v) by (apply beneath_iff; exists w; now rewrite <- app_assoc).
  exists (i :: v). split; [|easy]. apply in_children. split; [|easy].
  apply vertex_edge; [eauto using ancestor_vertex | easy].
Qed.

Lemma one_child_toward u v c c' :
  In c (children T v) -> In c' (children T v) -> u ⊑ c -> u ⊑ c' -> c = c'.
Proof.
  intros H%child_level H'%child_level Hc Hc'.
  destruct (ancestors_related u c c') as [|]; auto; [|symmetry]; apply beneath_level; auto; lia.
Qed.

(** Each edge is the child of one vertex. *)
Lemma sum_children (g : vertex -> Q) : sum (fun v => sum g (children T v)) (vertices T)
  == sum g (edges T).
Proof.
  unfold children. rewrite (sum_eq _ _ _ (fun v _ => sum_filter g _ _)), sum_swap. apply sum_eq.
  intros e He. rewrite (sum_single _ _ (parent e)), same_refl;
    auto using vertices_distinct, parent_vertex, edge_vertex; [easy|].
  intros v _ Hv. now rewrite same_false by congruence.
Qed.

(** ** Recursion over X_e *)

Lemma in_child_edges x e :
  In x (child_edges T e) <-> exists c, x = down T c /\ In c (children T (far_end e)) /\ ℓ c < len e.
Proof.
  unfold child_edges. rewrite filter_In, in_map_iff, lt_true. split.
  - intros [(c & <- & ?) ?]. eauto.
  - intros (c & -> & ? & ?). eauto.
Qed.

Lemma sum_child_edges g e :
  sum g (child_edges T e) == sum (fun c => only_if (ℓ c <? len e) (g (down T c)))
  (children T (far_end e)).
Proof. unfold child_edges. now rewrite sum_filter, sum_map. Qed.

(** [x] is a whole edge that leads down, strictly beneath the far end of [e]. *)
Definition deeper (x e : edge) : Prop :=
  x = down T (far_end x) /\ In (far_end x) (edges T) /\ far_end x ⊑ far_end e /\
  (length (far_end e) < length (far_end x))%nat.

Lemma child_deeper x e : In x (child_edges T e) -> deeper x e.
Proof.
  intros (c & -> & Hc & _)%in_child_edges.
  repeat split; simpl; eauto using child_is_edge, child_beneath. apply child_level in Hc. lia.
Qed.

Lemma deeper_trans x y z : deeper x y -> deeper y z -> deeper x z.
Proof. unfold deeper. intuition (eauto using beneath_trans; lia). Qed.

(** The number of layers that X_e can have. *)
Definition layers (e : edge) : nat := depth T - length (far_end e).

Lemma deeper_layers x e : deeper x e -> (layers x < layers e)%nat.
Proof. intros (_ & ?%edge_depth & _ & ?). unfold layers. lia. Qed.

Lemma child_layers x e : In x (child_edges T e) -> of_nat (layers e) == of_nat (layers x) + 1.
Proof.
  intros (c & -> & Hc & _)%in_child_edges. rewrite <- of_nat_S. unfold layers. simpl far_end.
  pose proof (edge_depth c (child_is_edge _ _ Hc)). apply child_level in Hc.
  now replace (depth T - length (far_end e))%nat with (S (depth T - length c)) by lia.
Qed.

Lemma deeper_ind (P : edge -> Prop) : (forall e, (forall x, deeper x e -> P x) -> P e) ->
  forall e, P e.
Proof.
  intros H e. induction e as [e IH] using (induction_ltof1 _ layers).
  apply H. intros x Hx. apply IH, deeper_layers, Hx.
Qed.

Lemma edge_ind (P : edge -> Prop) :
  (forall e, (forall x, In x (child_edges T e) -> P x) -> P e) -> forall e, P e.
Proof. intros H. apply deeper_ind. auto using child_deeper. Qed.

Lemma vertex_ind (P : vertex -> Prop) :
  (forall v, (forall c, In c (children T v) -> P c) -> P v) -> forall v, P v.
Proof.
  intros H v. induction v as [v IH]
    using (induction_ltof1 _ (fun v : vertex => depth T - length v)%nat).
  apply H. intros c Hc. apply IH. pose proof (edge_depth c (child_is_edge _ _ Hc)).
  apply child_level in Hc. unfold ltof. lia.
Qed.

Lemma recurse_eq_on {A} (P : edge -> Prop) (d : A) F : (forall x e, deeper x e -> P x) ->
  (forall g g' e, P e -> (forall x, deeper x e -> g x = g' x) -> F g e = F g' e) ->
  forall e, P e -> recurse T d F e = F (recurse T d F) e.
Proof.
  intros HP HF.
  assert (H : forall n m e, P e -> (layers e < n)%nat -> (layers e < m)%nat ->
    iterate n d F e = iterate m d F e).
  { induction n as [|n IH]; intros [|m] e He Hn Hm; try lia. apply HF; [easy|].
    intros x Hx. pose proof (deeper_layers x e Hx). apply IH; eauto; lia. }
  intros e He. apply (H _ (S (S (depth T))) e He); unfold layers; lia.
Qed.

Lemma recurse_eq {A} (d : A) F :
  (forall g g' e, (forall x, deeper x e -> g x = g' x) -> F g e = F g' e) ->
  forall e, recurse T d F e = F (recurse T d F) e.
Proof. intros HF e. apply (recurse_eq_on (fun _ => True)); auto. Qed.

Lemma reached_eq keep e :
  reached T keep e = e :: flat_map (reached T keep) (filter keep (child_edges T e)).
Proof.
  unfold reached at 1. rewrite recurse_eq; [easy|]. intros g g' x H. f_equal. apply flat_map_ext_in.
  intros y [Hy _]%filter_In. auto using child_deeper.
Qed.

Lemma subtree_x_eq e : subtree_x T e = far_end e :: flat_map (subtree_x T) (child_edges T e).
Proof.
  unfold subtree_x. rewrite reached_eq. simpl. f_equal.
  induction (child_edges T e); simpl; rewrite ?map_app; congruence.
Qed.

(** [e] leads to a vertex, and is no longer than the edge above that vertex. All major edges are
    of this kind. *)
Definition proper (e : edge) : Prop :=
  In (far_end e) (vertices T) /\ 0 < len e /\ (far_end e = root \/ len e <= ℓ (far_end e)).

Lemma down_proper c : In c (edges T) -> proper (down T c).
Proof. intros H. repeat split; simpl; auto using length_positive, Qle_refl. Qed.
Lemma deeper_proper x e : deeper x e -> proper x.
Proof. intros (-> & H & _). now apply down_proper. Qed.
Lemma child_proper x e : In x (child_edges T e) -> proper x.
Proof. eauto using deeper_proper, child_deeper. Qed.
Lemma deeper_power x e : deeper x e -> exists z, len x == 2 ^ z.
Proof. intros (-> & H & _). now apply length_power. Qed.
Lemma deeper_budget x e : deeper x e -> budget x == len x.
Proof. intros [z H]%deeper_power. exact (budget_of_power x z H). Qed.

Lemma child_shorter x e : In x (child_edges T e) -> 0 < len x /\ len x < len e /\
  2 * len x <= budget e.
Proof.
  intros (c & -> & Hc%child_is_edge & H)%in_child_edges. simpl. pose proof (length_positive c Hc).
  destruct (length_power c Hc) as [z E]. repeat split; auto. rewrite E. apply power_gap.
  pose proof (budget_bounds e). unfold budget in *. lra.
Qed.

Lemma child_of_down c d : In c (edges T) -> In d (children T c) ->
  In (down T d) (child_edges T (down T c)).
Proof.
  intros Hc Hd. apply in_child_edges. exists d. repeat split; auto. simpl.
  pose proof (length_positive c Hc). enough (2 * ℓ d <= ℓ c) by lra.
  apply child_halves; [easy|]. intros ->. now apply root_no_edge.
Qed.

Lemma in_x_step u e :
  In u (subtree_x T e) <-> u = far_end e \/ exists x, In x (child_edges T e) /\
  In u (subtree_x T x).
Proof. rewrite subtree_x_eq. simpl. rewrite in_flat_map. intuition. Qed.

(** [x] is [e], or an edge of X_e. *)
Definition within (x e : edge) : Prop := In x (reached T (fun _ => true) e).

Lemma in_reached keep x e : In x (reached T keep e) <->
  x = e \/ exists c, In c (child_edges T e) /\ keep c = true /\ In x (reached T keep c).
Proof.
  rewrite (reached_eq keep e). cbn [In]. rewrite in_flat_map. split.
  - intros [|(c & []%filter_In & ?)]; eauto.
  - intros [|(c & ? & ? & ?)]; [auto | right]. exists c. now rewrite filter_In.
Qed.

Lemma within_refl e : within e e.
Proof. apply in_reached. now left. Qed.
Lemma within_step x c e : In c (child_edges T e) -> within x c -> within x e.
Proof. intros. apply in_reached. eauto. Qed.
Lemma child_within c e : In c (child_edges T e) -> within c e.
Proof. eauto using within_step, within_refl. Qed.
Lemma within_trans x y e : within x y -> within y e -> within x e.
Proof.
  intros Hx. induction e as [e IH] using edge_ind.
  intros [<-|(c & Hc & _ & Hy)]%in_reached; eauto using within_step.
Qed.
Lemma within_deeper x e : within x e -> x = e \/ deeper x e /\ 2 * len x <= budget e.
Proof.
  induction e as [e IH] using edge_ind. intros [|(c & Hc & _ & Hx)]%in_reached; [now left | right].
  pose proof (child_shorter c e Hc). pose proof (child_deeper c e Hc) as Hd.
  destruct (IH c Hc Hx) as [->|[? Hlen]]; [tauto|]. rewrite (deeper_budget c e Hd) in Hlen.
  split; [eauto using deeper_trans | lra].
Qed.
Lemma within_proper x e : within x e -> proper e -> proper x.
Proof. intros [->|[H _]]%within_deeper; eauto using deeper_proper. Qed.
Lemma within_incl x e : within x e -> incl (subtree_x T x) (subtree_x T e).
Proof. intros H. apply incl_map. intros y Hy. exact (within_trans y x e Hy H). Qed.

Lemma reached_incl keep keep' e :
  (forall x, within x e -> keep x = true -> keep' x = true) ->
  incl (reached T keep e) (reached T keep' e).
Proof.
  induction e as [e IH] using edge_ind.
  intros H x [->|(c & Hc & Hkeep & Hx)]%in_reached; apply in_reached; [now left|]. right. exists c.
  repeat split; auto using child_within. apply IH; eauto using within_step.
Qed.

Lemma far_end_in_x e : In (far_end e) (subtree_x T e).
Proof. apply in_x_step. now left. Qed.

Lemma child_x_incl x e : In x (child_edges T e) -> incl (subtree_x T x) (subtree_x T e).
Proof. intros H u Hu. apply in_x_step. eauto. Qed.

Lemma in_x_beneath u e : In u (subtree_x T e) -> u ⊑ far_end e.
Proof.
  induction e as [e IH] using edge_ind. intros [->|(x & Hx & Hu)]%in_x_step; [apply beneath_refl|].
  apply (beneath_trans _ (far_end x)); [auto | now apply child_deeper].
Qed.

Lemma in_x_vertex u e : proper e -> In u (subtree_x T e) -> In u (vertices T).
Proof.
  induction e as [e IH] using edge_ind. intros He [->|(x & Hx & Hu)]%in_x_step; [apply He|].
  eauto using child_proper.
Qed.

Lemma beneath_in_x u x e : deeper x e -> In u (vertices T) -> u ⊑ far_end x -> In u (subtree_x T x).
Proof.
  intros Hx Hu. revert e Hx. induction x as [x IH] using edge_ind. intros e (E & Hx & _) Hux.
  apply in_x_step. destruct (same_cases u (far_end x)); [now left | right].
  destruct (child_toward u (far_end x)) as (c & Hc & Huc); auto.
  apply child_of_down in Hc; [|easy]. rewrite <- E in Hc. eauto 6 using child_deeper.
Qed.

Lemma child_edges_distinct e : NoDup (child_edges T e).
Proof.
  apply NoDup_filter, FinFun.Injective_map_NoDup; [now intros c c' [=] | apply children_distinct].
Qed.

Lemma one_child_edge_toward u e x y :
  In x (child_edges T e) -> In y (child_edges T e) -> u ⊑ far_end x -> u ⊑ far_end y -> x = y.
Proof.
  intros (c & -> & Hc & _)%in_child_edges (d & -> & Hd & _)%in_child_edges H1 H2.
  f_equal. eauto using one_child_toward.
Qed.

Definition in_x (e : edge) (u : vertex) : bool := existsb (same u) (subtree_x T e).
Lemma in_x_true e u : in_x e u = true <-> In u (subtree_x T e).
Proof. apply existsb_same. Qed.

Lemma sum_x_eq g e :
  sum g (subtree_x T e) == g (far_end e) + sum (fun x => sum g (subtree_x T x)) (child_edges T e).
Proof. rewrite subtree_x_eq. simpl. now rewrite sum_flat_map. Qed.

Lemma x_distinct e : NoDup (subtree_x T e).
Proof.
  induction e as [e IH] using edge_ind. rewrite subtree_x_eq. constructor.
  - intros (x & (_ & _ & _ & H)%child_deeper & Hu%in_x_beneath%beneath_length)%in_flat_map. lia.
  - pose proof (fun u => one_child_edge_toward u e) as Hone.
    induction (child_edges_distinct e) as [|x l Hx Hl IHl]; cbn [flat_map]; [constructor|].
    assert (Hrest : NoDup (flat_map (subtree_x T) l)) by (apply IHl; eauto using in_cons).
    assert (Hapart : forall u, In u (subtree_x T x) -> ~ In u (flat_map (subtree_x T) l)).
    { intros u Hu (y & Hy & Hu')%in_flat_map.
      now rewrite (Hone u x y) in Hx by auto using in_eq, in_cons, in_x_beneath. }
    pose proof (IH x (in_eq _ _)) as Hm. revert Hm Hapart. generalize (subtree_x T x).
    induction 1 as [|u m Hu Hm IHm]; intros Hapart; [easy|]. simpl. constructor; auto using in_cons.
    intros [|H]%in_app_or; [easy | now apply (Hapart u); [left|]].
Qed.

Lemma sum_x_le g e : proper e -> (forall v, 0 <= g v) ->
  sum g (subtree_x T e) <= sum g (vertices T).
Proof. intros He Hg. apply sum_incl; auto using x_distinct. intros u. now apply in_x_vertex. Qed.

End OnHST.

Arguments deeper T : clear implicits.
Global Opaque recurse reached subtree_x.
Arguments within T : clear implicits.
Arguments layers T : clear implicits.
Arguments proper T : clear implicits.
Arguments in_x T : clear implicits.
