(** * The length of a walk, and the moves of several servers *)

From OSD Require Export Proofs.Major Algorithm.Loop.

Lemma in_numbers servers i : In i (numbers servers) <-> (i < length servers)%nat.
Proof. unfold numbers. rewrite in_seq. lia. Qed.

Lemma after_move_length sv m : length (after_move sv m) = length sv.
Proof. unfold after_move. now rewrite map_length, seq_length. Qed.

Lemma after_moves_length S : forall sv, length (after_moves sv S) = length sv.
Proof. induction S as [|m S IH]; intros sv; simpl; now rewrite ?IH, ?after_move_length. Qed.

Lemma after_moves_app sv S S' : after_moves sv (S ++ S') = after_moves (after_moves sv S) S'.
Proof. apply fold_left_app. Qed.

Lemma place_after_move sv m i : (i < length sv)%nat ->
  place (after_move sv m) i = if (i =? who m)%nat then target m else place sv i.
Proof.
  intros Hi. unfold after_move. set (f := fun i : nat => _). unfold place at 1.
  rewrite (nth_indep _ _ (f O)), map_nth, seq_nth; now rewrite ?map_length, ?seq_length.
Qed.

Lemma occupied_true sv v : occupied sv v = true <-> exists i, (i < length sv)%nat /\
  is_at (place sv i) v = true.
Proof.
  unfold occupied. rewrite existsb_exists. split.
  - intros (p & (i & Hi & <-)%(In_nth _ _ ⟨root⟩) & H). eauto.
  - intros (i & Hi & H). exists (place sv i). split; [now apply nth_In | easy].
Qed.

Definition stops_of (i : nat) (S : schedule) : list position :=
  map target (filter (fun m => (i =? who m)%nat) S).

Lemma last_cons {A} (l : list A) : forall x y, last (x :: l) y = last l x.
Proof. induction l as [|z l IH]; intros x y; [easy|]. now rewrite (IH z x), <- (IH z y). Qed.

Lemma last_in {A} (l : list A) : forall x, In (last l x) (x :: l).
Proof. induction l as [|y l IH]; intros x; [now left|]. rewrite last_cons. right. apply IH. Qed.

Lemma place_after_moves S i : forall sv, (i < length sv)%nat ->
  place (after_moves sv S) i = last (stops_of i S) (place sv i).
Proof.
  induction S as [|m S IH]; intros sv Hi; [easy|]. simpl after_moves.
  rewrite IH, place_after_move by now rewrite ?after_move_length. unfold stops_of. cbn [filter].
  destruct (i =? who m)%nat; cbn [map]; now rewrite ?last_cons.
Qed.

(** A server stands where it stood, or where a move took it. *)
Lemma place_cases sv S i : (i < length sv)%nat ->
  place (after_moves sv S) i = place sv i \/ exists m, In m S /\
  place (after_moves sv S) i = target m.
Proof.
  intros Hi. rewrite place_after_moves by easy.
  destruct (last_in (stops_of i S) (place sv i)) as [|(m & E & [Hm _]%filter_In)%in_map_iff]; eauto.
Qed.

Definition visits (S : schedule) (v : vertex) : bool := existsb (fun m => is_at (target m) v) S.

Lemma visits_app S S' v : visits (S ++ S') v = visits S v || visits S' v.
Proof. apply existsb_app. Qed.

Lemma unoccupied_after sv S v :
  occupied sv v = false -> visits S v = false -> occupied (after_moves sv S) v = false.
Proof.
  intros H1 H2. apply not_true_iff_false. intros (i & Hi & H)%occupied_true.
  rewrite after_moves_length in Hi.
  destruct (place_cases sv S i Hi) as [E|(m & Hm & E)]; rewrite E in H.
  - rewrite (proj2 (occupied_true sv v)) in H1; eauto; discriminate.
  - now rewrite (proj1 (existsb_false _ _) H2 m Hm) in H.
Qed.

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation d := (distance T).

Fixpoint walk (p : position) (stops : list position) : Q :=
  match stops with [] => 0 | q :: rest => d p q + walk q rest end.

Lemma walk_app l l' : forall p, walk p (l ++ l') == walk p l + walk (last l p) l'.
Proof.
  induction l as [|q l IH]; intros p; [simpl; lra|]. rewrite last_cons. simpl. rewrite IH. lra.
Qed.

Lemma walk_ends l : forall p, d p (last l p) <= walk p l.
Proof.
  induction l as [|q l IH]; intros p; [simpl; now rewrite distance_refl|]. rewrite last_cons. simpl.
  specialize (IH q). pose proof (triangle (T := T) p q (last l q)). lra.
Qed.

Lemma walk_nonneg p l : 0 <= walk p l.
Proof. apply (Qle_trans _ _ _ (distance_nonneg _ _) (walk_ends l p)). Qed.

Lemma walk_detour p q l : walk p l <= d p q + walk q l.
Proof.
  destruct l as [|r l]; simpl;
    [pose proof (distance_nonneg (T := T) p q) | pose proof (triangle (T := T) p q r)]; lra.
Qed.

(** From [v] through the vertices [l], and back. *)
Definition round_trip (v : vertex) (l : list vertex) : Q := walk ⟨v⟩ (map at_vertex l ++ [⟨v⟩]).

Lemma round_trip_nil v : round_trip v [] == 0.
Proof. unfold round_trip. simpl. now rewrite distance_refl. Qed.

Lemma round_trip_app v l l' : round_trip v (l ++ l') <= round_trip v l + round_trip v l'.
Proof.
  unfold round_trip. rewrite map_app, <- app_assoc, !(walk_app (map _ l)). cbn [walk].
  pose proof (walk_detour (last (map at_vertex l) ⟨v⟩) ⟨v⟩ (map at_vertex l' ++ [⟨v⟩])). lra.
Qed.

Lemma round_trip_via v c l : round_trip v l <= 2 * d ⟨v⟩ ⟨c⟩ + round_trip c l.
Proof.
  unfold round_trip. pose proof (walk_detour ⟨v⟩ ⟨c⟩ (map at_vertex l ++ [⟨v⟩])) as H.
  revert H. rewrite !(walk_app _ _ ⟨c⟩). cbn [walk].
  pose proof (triangle (T := T) (last (map at_vertex l) ⟨c⟩) ⟨c⟩ ⟨v⟩).
  pose proof (distance_sym (T := T) ⟨c⟩ ⟨v⟩). lra.
Qed.

(** Is [v] on the walk from [p] through [stops]? *)
Definition on_walk (p : position) (stops : list position) (v : vertex) : bool :=
  existsb (fun q => d p ⟨v⟩ + d ⟨v⟩ q =? d p q) stops.

Lemma on_walk_true p stops v : on_walk p stops v = true <-> exists q, In q stops /\
  on_route T p ⟨v⟩ q.
Proof. unfold on_walk. rewrite existsb_exists. now setoid_rewrite eq_true. Qed.

Lemma visited_on_walk p S v : visits S v = true -> on_walk p (map target S) v = true.
Proof.
  intros (m & Hm & Hat)%existsb_exists. apply on_walk_true. exists (target m).
  split; [now apply in_map|]. apply on_route_iff. intros e _. rewrite (is_at_covered _ _ e Hat).
  lra.
Qed.

(** A walk crosses the last edge on the way to each of its vertices. *)
Theorem entries_le_walk p stops : on_tree T p ->
  sum (fun v => only_if (on_walk p stops v) (entry T p v)) (vertices T) <= walk p stops.
Proof.
  intros Hp.
  assert (exists lo hi, (forall q e, In q (p :: stops) -> lo e <= covered T q e <= hi e) /\
                        sum (fun e => hi e - lo e) (edges T) <= walk p stops)
                        as (lo & hi & Hrange & Hsum).
  { clear Hp. revert p. induction stops as [|q stops IH]; intros p.
    - exists (covered T p), (covered T p). split; [intros q e [<-|[]]; lra|]. rewrite sum_minus.
      simpl. lra.
    - destruct (IH q) as (lo & hi & Hrange & Hsum).
      exists (fun e => Qmin (covered T p e) (lo e)), (fun e => Qmax (covered T p e) (hi e)). split.
      + intros r e [<-|H%(Hrange r e)]; linear.
      + simpl. apply (Qle_trans _ (d p q + sum (fun e => hi e - lo e) (edges T))); [|lra].
        unfold distance. rewrite <- sum_plus. apply sum_le. intros e _.
        specialize (Hrange q e (in_eq _ _)). linear. }
  pose proof (fun e => Hrange p e (in_eq _ _)) as Hown.
  apply (Qle_trans _ (sum (fun v => only_if (negb (same v root)) (hi v - covered T p v) +
                                    sum (fun c => covered T p c - lo c) (children T v))
                                    (vertices T))).
  - apply sum_le. intros v Hv. pose proof (Hown v).
    destruct (on_walk p stops v) eqn:E; simpl only_if at 1.
    + apply on_walk_true in E as (q & Hq & B). rewrite on_route_iff in B.
      assert (Hv' : forall e, In e (edges T) -> lo e <= covered T ⟨v⟩ e <= hi e).
      { intros e He%B. specialize (Hown e). specialize (Hrange q e (in_cons _ _ _ Hq)). lra. }
      apply Qplus_le_compat.
      * destruct (same_cases v root) as [->|Hne]; simpl;
          [rewrite covered_root, length_root by easy; lra|].
        specialize (Hv' v (vertex_edge v Hv Hne)). rewrite covered_vertex, beneath_refl in Hv'.
        simpl in Hv'. lra.
      * apply sum_le. intros c Hc. specialize (Hv' c (child_is_edge _ _ Hc)).
        rewrite (covered_child c v Hc) in Hv'. lra.
    + assert (0 <= sum (fun c => covered T p c - lo c) (children T v))
        by (apply sum_nonneg; intros c _; specialize (Hown c); lra).
      destruct (same v root); simpl; lra.
  - rewrite sum_plus, sum_children. cbn [vertices sum]. rewrite same_refl. simpl only_if at 1.
    rewrite Qplus_0_l, <- sum_plus. refine (Qle_trans _ _ _ _ Hsum). apply sum_le. intros e _.
    specialize (Hown e). destruct (same e root); simpl; lra.
Qed.

(** ** Several servers *)

Definition placed (k : nat) (sv : list position) : Prop :=
  length sv = k /\ forall i, (i < k)%nat -> on_tree T (place sv i).

Definition moves_ok (k : nat) (S : schedule) : Prop :=
  forall m, In m S -> (who m < k)%nat /\ on_tree T (target m).

Lemma moves_ok_app k S S' : moves_ok k S -> moves_ok k S' -> moves_ok k (S ++ S').
Proof. intros H H' m [|]%in_app_or; auto. Qed.

Lemma placed_after k sv S : placed k sv -> moves_ok k S -> placed k (after_moves sv S).
Proof.
  intros [<- Hsv] HS. split; [apply after_moves_length|]. intros i Hi.
  destruct (place_cases sv S i Hi) as [->|(m & Hm & ->)]; [auto | now apply HS].
Qed.

Lemma travel_app S S' :
  forall sv, travel T sv (S ++ S') == travel T sv S + travel T (after_moves sv S) S'.
Proof. induction S as [|m S IH]; intros sv; simpl; rewrite ?IH; lra. Qed.

Lemma travel_nonneg S : forall sv, 0 <= travel T sv S.
Proof.
  induction S as [|m S IH]; intros sv; simpl; [lra|].
  specialize (IH (after_move sv m)).
  pose proof (distance_nonneg (T := T) (place sv (who m)) (target m)). lra.
Qed.

Lemma sum_indicator k j (x : Q) : (j < k)%nat -> sum (fun i => only_if (i =? j)%nat x) (seq 0 k)
  == x.
Proof.
  intros Hj. rewrite (sum_single _ _ j), Nat.eqb_refl;
    [easy | apply seq_NoDup | apply in_seq; lia |].
  now intros i _ ->%Nat.eqb_neq.
Qed.

Lemma travel_by_server k S : moves_ok k S -> forall sv, length sv = k ->
  travel T sv S == sum (fun i => walk (place sv i) (stops_of i S)) (seq 0 k).
Proof.
  induction S as [|m S IH]; intros HS sv Hk; [now rewrite sum_zero|]. simpl travel.
  rewrite IH; [|intros x Hx; apply HS; now right | now rewrite after_move_length].
  rewrite <- (sum_indicator k (who m) (d _ _)), <- sum_plus by (apply HS; now left).
  apply sum_eq. intros i Hi%in_seq. rewrite place_after_move by lia. unfold stops_of. cbn [filter].
  destruct (Nat.eqb_spec i (who m)) as [->|]; simpl; lra.
Qed.

(** Each server [i] goes to [q i]. *)
Definition all_go (t : Q) (k : nat) (q : nat -> position) : schedule :=
  map (fun i => {| when := t; who := i; target := q i |}) (seq 0 k).

Lemma stops_of_all_go t k q i : (i < k)%nat -> stops_of i (all_go t k q) = [q i].
Proof.
  unfold all_go. induction k as [|k IH]; intros Hi; [lia|]. unfold stops_of in *.
  rewrite seq_S, map_app, filter_app, map_app. simpl. destruct (Nat.eqb_spec i k) as [->|].
  - rewrite filter_none; [easy|]. intros m (j & <- & Hj%in_seq)%in_map_iff. apply Nat.eqb_neq.
    simpl. lia.
  - now rewrite IH by lia.
Qed.

Lemma all_go_ok t k q : (forall i, (i < k)%nat -> on_tree T (q i)) -> moves_ok k (all_go t k q).
Proof. intros H m (i & <- & [_ Hi]%in_seq)%in_map_iff. simpl. auto. Qed.

End OnHST.

Arguments walk T : clear implicits.
Arguments round_trip T : clear implicits.
Arguments on_walk T : clear implicits.
Arguments placed T : clear implicits.
Arguments moves_ok T : clear implicits.
