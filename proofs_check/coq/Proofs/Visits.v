(** * Where the servers go in a serving phase, and how far *)

From OSD Require Export Proofs.TimeForwarding Proofs.Potential.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (choose : choices) (now : moment) (saturates_at : edge -> option moment)
  (k : nat).
Hypotheses (Hlegal : legal choose) (Hk : (0 < k)%nat).

Notation d := (distance T).
Notation tour := (tour T how choose now saturates_at).
Notation visit := (visit T how choose now saturates_at).
Notation visit_all := (visit_all T how choose now saturates_at).

Section OneVisit.
Variables (sv : list position) (e : edge).
Hypotheses (Hsv : placed T k sv) (He : proper T e).
Notation first := (arrived T sv (far_end e)).
Notation cover := (active_cover T sv (far_end e)).

Lemma cover_covers : covers T k sv (far_end e) cover.
Proof. apply active_cover_covers; auto. apply He. Qed.

Lemma first_lt : (first < k)%nat.
Proof. now apply first_spec. Qed.

Lemma visit_eq : visit sv e = all_go (time now) k cover ++ map (fun v => go now first ⟨v⟩)
  (tour e ++ [far_end e]).
Proof. unfold Serving.visit, numbers. now destruct Hsv as [-> _]. Qed.

Lemma visit_ok : moves_ok T k (visit sv e).
Proof.
  rewrite visit_eq. apply moves_ok_app; [apply all_go_ok; intros; now apply cover_covers|].
  intros m (v & <- & Hv)%in_map_iff. split; [apply first_lt|].
  apply vertex_on_tree, (in_x_vertex v e He).
  apply in_app_or in Hv as [Hv|[<-|[]]]; [now apply tour_in_x in Hv | apply far_end_in_x].
Qed.

Lemma visit_stops i : (i < k)%nat ->
  stops_of i (visit sv e) = cover i :: if (i =? first)%nat
  then map at_vertex (tour e) ++ [⟨far_end e⟩] else [].
Proof.
  intros Hi. rewrite visit_eq. unfold stops_of. rewrite filter_app, map_app.
  fold (stops_of i (all_go (time now) k cover)). rewrite stops_of_all_go by easy. cbn [app].
  f_equal. induction (tour e) as [|v l IH]; simpl; destruct (i =? first)%nat; simpl; congruence.
Qed.

Lemma place_after_visit i : (i < k)%nat ->
  place (after_moves sv (visit sv e)) i = if (i =? first)%nat then ⟨far_end e⟩ else cover i.
Proof.
  intros Hi. rewrite place_after_moves, visit_stops, last_cons by (destruct Hsv; lia).
  destruct (i =? first)%nat; [apply last_last | easy].
Qed.

Lemma visit_covers : covers T k sv (far_end e) (place (after_moves sv (visit sv e))).
Proof.
  intros i Hi. rewrite place_after_visit by easy.
  destruct (Nat.eqb_spec i first) as [->|]; [|now apply cover_covers].
  rewrite (first_arrives k), distance_refl by easy.
  split; [apply vertex_on_tree, He | unfold away; lra].
Qed.

Lemma visit_travel : travel T sv (visit sv e) <= moved T k sv (far_end e) + round_trip T (far_end e)
  (tour e).
Proof.
  rewrite (travel_by_server k _ visit_ok sv (proj1 Hsv)),
    <- (sum_indicator k first (round_trip _ _ _) first_lt).
  unfold moved. rewrite <- sum_plus. apply sum_le. intros i [_ Hi]%in_seq.
  rewrite visit_stops by easy. destruct (cover_covers i Hi) as (_ & H1 & H2).
  destruct (Nat.eqb_spec i first) as [->|]; cbn [walk only_if]; [|lra].
  pose proof (walk_detour (T := T) (cover first) ⟨far_end e⟩
    (map at_vertex (tour e) ++ [⟨far_end e⟩])).
  rewrite (first_arrives k) in * by easy. unfold round_trip. lra.
Qed.

(** No server enters an edge that does not lead to [e]. *)
Lemma visit_stays_out c i : In c (edges T) -> beneath (far_end e) c = false -> (i < k)%nat ->
  covered T (place sv i) c == 0 -> covered T (place (after_moves sv (visit sv e)) i) c == 0.
Proof.
  intros Hc Hnot Hi H. destruct (visit_covers i Hi) as (_ & H1 & H2).
  assert (B : on_route T (place sv i) (place (after_moves sv (visit sv e)) i) ⟨far_end e⟩)
    by (unfold on_route, away in *; lra).
  rewrite on_route_iff in B. specialize (B c Hc). rewrite covered_vertex, Hnot in B.
  simpl only_if in B. lra.
Qed.

End OneVisit.

Lemma visit_all_app l l' : forall sv,
  visit_all sv (l ++ l') = visit_all sv l ++ visit_all (after_moves sv (visit_all sv l)) l'.
Proof.
  induction l as [|e l IH]; intros sv; [easy|]. cbn [app Serving.visit_all]. cbv zeta.
  now rewrite IH, after_moves_app, app_assoc.
Qed.

Lemma visit_all_time l m : forall sv, In m (visit_all sv l) -> when m = time now.
Proof.
  induction l as [|e l IH]; intros sv; [easy|].
  intros [[(? & <- & _)%in_map_iff|(? & <- & _)%in_map_iff]%in_app_or|H]%in_app_or; eauto.
Qed.

Lemma visit_all_reaches l e u : In e l -> In u (tour e) -> forall sv, visits (visit_all sv l) u
  = true.
Proof.
  intros He Hu. induction l as [|x l IH]; intros sv; [easy|]. cbn [Serving.visit_all]. cbv zeta.
  rewrite visits_app, orb_true_iff. destruct He as [->|]; [left | auto]. apply existsb_exists.
  exists (go now (arrived T sv (far_end e)) ⟨u⟩). split; [|apply is_at_refl].
  apply in_or_app. right. apply (in_map (fun v => go now _ ⟨v⟩)). auto using in_or_app.
Qed.

Lemma visit_all_ok l : (forall e, In e l -> proper T e) -> forall sv, placed T k sv ->
  moves_ok T k (visit_all sv l).
Proof.
  induction l as [|e l IH]; intros Hl sv Hsv; [easy|].
  pose proof (visit_ok sv e Hsv (Hl e (in_eq _ _))). apply moves_ok_app; [easy|].
  apply IH; auto using in_cons, placed_after.
Qed.

Lemma visit_all_stays_out l c i : In c (edges T) -> (i < k)%nat ->
  (forall e, In e l -> proper T e /\ beneath (far_end e) c = false) -> forall sv, placed T k sv ->
  covered T (place sv i) c == 0 -> covered T (place (after_moves sv (visit_all sv l)) i) c == 0.
Proof.
  intros Hc Hi. induction l as [|e l IH]; intros Hl sv Hsv H; [easy|]. destruct (Hl e (in_eq _ _)).
  cbn [Serving.visit_all]. cbv zeta. rewrite after_moves_app.
  apply IH; auto using in_cons, placed_after, visit_ok, visit_stays_out.
Qed.

(** A server ends at the far end of the last key edge. *)
Lemma visit_all_ends l sv : l <> [] -> (forall e, In e l -> proper T e) -> placed T k sv ->
  exists i e, (i < k)%nat /\ In e l /\ place (after_moves sv (visit_all sv l)) i = ⟨far_end e⟩.
Proof.
  destruct l as [|e l _] using rev_ind; [easy|]. intros _ Hl Hsv.
  rewrite visit_all_app, after_moves_app.
  assert (Hsv' : placed T k (after_moves sv (visit_all sv l)))
    by (apply placed_after, visit_all_ok; auto using in_or_app).
  set (sv' := after_moves sv _) in *. cbn [Serving.visit_all]. cbv zeta. rewrite app_nil_r.
  exists (arrived T sv' (far_end e)), e.
  rewrite place_after_visit, Nat.eqb_refl; auto using first_lt, in_or_app, in_eq.
Qed.

End OnHST.

(** ** What OPT has to do with a phase *)

Definition holds_opt (T : tree) (k : nat) (opt : nat -> vertex) (e : edge) : bool :=
  existsb (fun j => in_x T e (opt j)) (seq 0 k).

(** The length of the key edges with no server of OPT in X_e. *)
Definition unguarded (T : tree) (k : nat) (opt : nat -> vertex) (keys : list edge) : Q :=
  sum (fun e => only_if (negb (holds_opt T k opt e)) (len e)) keys.

Section Unguarded.
Context {T : tree} {HT : HST T}.
Variables (k : nat) (opt : nat -> vertex).

Lemma holds_opt_true e : holds_opt T k opt e = true <-> exists j, (j < k)%nat /\
  In (opt j) (subtree_x T e).
Proof.
  unfold holds_opt. rewrite existsb_exists.
  split; intros (j & Hj & H); exists j; rewrite in_seq, in_x_true in *; split; easy || lia.
Qed.

Lemma holds_opt_within x e : within T x e -> holds_opt T k opt e = false ->
  holds_opt T k opt x = false.
Proof.
  intros Hx. rewrite <- !not_true_iff_false, !holds_opt_true.
  intros H (j & Hj & Hin%(within_incl x e Hx)). eauto.
Qed.

Lemma unguarded_nonneg keys : (forall e, In e keys -> proper T e) -> 0 <= unguarded T k opt keys.
Proof.
  intros H. apply sum_nonneg. intros e (_ & ? & _)%H. destruct (holds_opt _ _ _ e); simpl; lra.
Qed.

Lemma unguarded_all e keys : holds_opt T k opt e = false -> (forall x, In x keys -> within T x e) ->
  unguarded T k opt keys == total_length keys.
Proof. intros He H. apply sum_eq. intros x Hx%H. now rewrite (holds_opt_within x e). Qed.

End Unguarded.
