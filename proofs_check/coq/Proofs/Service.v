(** * When a schedule serves a request *)

From OSD Require Export Proofs.Walks.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variable k : nat.

Lemma possible_cons t m S : possible T k t (m :: S) = true <->
  t <= when m /\ (who m < k)%nat /\ on_tree T (target m) /\ possible T k (when m) S = true.
Proof. cbn [possible]. rewrite !andb_true_iff, le_true, Nat.ltb_lt, has_position_true. tauto. Qed.

Lemma possible_moves S : forall t, possible T k t S = true -> moves_ok T k S /\ forall m, In m S ->
  t <= when m.
Proof.
  induction S as [|x S IH]; intros t; [easy|]. intros (Ht & ? & ? & [Hok Hlater]%IH)%possible_cons.
  split; intros m [<-|Hm]; auto. apply Hlater in Hm. lra.
Qed.

Lemma possible_earlier S t t' : t' <= t -> possible T k t S = true -> possible T k t' S = true.
Proof. destruct S; [easy|]. rewrite !possible_cons. intuition lra. Qed.

Lemma possible_app t S S' : moves_ok T k S -> (forall m, In m S -> when m = t) ->
  possible T k t S' = true ->
  possible T k t (S ++ S') = true.
Proof.
  induction S as [|m S IH]; intros Hok Ht H; [easy|]. apply possible_cons.
  rewrite (Ht m (in_eq _ _)). destruct (Hok m (in_eq _ _)). split; [lra|]. split; [easy|].
  split; [easy|]. apply IH; auto using in_cons. intros x Hx. apply Hok. now right.
Qed.

Variable r : request.

Lemma served_after_arrival S t : forall sv t0, service_time r sv t0 S = Some t -> arrival r <= t.
Proof.
  induction S as [|m S IH]; intros sv t0; simpl; [destruct (occupied _ _) | destruct (_ && _)];
    try easy;
    try (intros [= <-]; linear). intros H%IH. linear.
Qed.

Lemma served_in_order S t : forall sv t0, possible T k t0 S = true ->
  service_time r sv t0 S = Some t -> t0 <= t.
Proof.
  induction S as [|m S IH]; intros sv t0 HS; simpl; [destruct (occupied _ _) | destruct (_ && _)];
    try easy;
    try (intros [= <-]; linear). apply possible_cons in HS as (? & _ & _ & HS).
  intros H'%IH; [lra | easy].
Qed.

Lemma served_here sv t0 t S : occupied sv (leaf r) = true -> possible T k t S = true ->
  arrival r <= t ->
  service_time r sv t0 S = Some (Qmax t0 (arrival r)).
Proof.
  intros H HS Ht. destruct S as [|m S]; simpl; rewrite H; [easy|].
  apply possible_cons in HS as [? _]. compare_all; [easy | lra].
Qed.

Lemma served_by_move m S : In m S -> is_at (target m) (leaf r) = true -> arrival r <= when m ->
  forall sv t0, length sv = k -> possible T k t0 S = true ->
  exists t, service_time r sv t0 S = Some t /\ t <= when m.
Proof.
  intros Hm Hat Harrived. induction S as [|x S IH]; intros sv t0 Hk HS; [easy|].
  pose proof (proj2 (possible_moves _ _ HS) m Hm). apply possible_cons in HS as (_ & Hwho & _ & HS).
  cbn [service_time]. cbv zeta. destruct (_ && _); [eexists; split; [easy | linear]|].
  destruct Hm as [->|Hm]; [|apply IH; now rewrite ?after_move_length].
  rewrite (served_here _ _ (when m)); auto; [eexists; split; [easy | linear]|]. apply occupied_true.
  exists (who m). rewrite after_move_length, place_after_move, Nat.eqb_refl by lia.
  split; [lia | easy].
Qed.

Lemma never_served S : forall sv t0, occupied sv (leaf r) = false -> visits S (leaf r) = false ->
  service_time r sv t0 S = None.
Proof.
  induction S as [|m S IH]; intros sv t0 Hfree HS; simpl; rewrite Hfree; [easy|].
  apply orb_false_iff in HS as [Hm HS]. apply IH; [|easy].
  apply (unoccupied_after sv [m]); [easy | simpl; now rewrite Hm].
Qed.

Lemma not_served_by t' t S : forall sv t0, possible T k t0 S = true ->
  occupied sv (leaf r) = false ->
  (forall m, In m S -> when m <= t -> is_at (target m) (leaf r) = false) ->
  service_time r sv t0 S = Some t' -> t < t'.
Proof.
  induction S as [|m S IH]; intros sv t0 HS Hfree Haway; simpl; rewrite Hfree; [easy|].
  apply possible_cons in HS as (_ & _ & _ & HS). destruct (Qlt_le_dec t (when m)) as [|Hm].
  - intros H%served_in_order; [lra | easy].
  - apply IH; auto using in_cons.
    apply (unoccupied_after sv [m]); [easy | simpl; now rewrite Haway by auto using in_eq].
Qed.

(** The moves [S], all at time [t], leave [r] alone. *)
Lemma service_skips t S S' : (forall m, In m S -> when m = t) -> forall sv t0, S <> [] \/ t0 = t ->
  t < arrival r \/ occupied sv (leaf r) = false /\ visits S (leaf r) = false ->
  service_time r sv t0 (S ++ S') = service_time r (after_moves sv S) t S'.
Proof.
  induction S as [|m S IH]; intros Ht sv t0 Hsome H; [now destruct Hsome as [| ->]|].
  cbn [app service_time]. cbv zeta. rewrite (Ht m (in_eq _ _)).
  destruct H as [H|[Hfree [Hm HS]%orb_false_iff]].
  - rewrite (proj2 (le_false _ _) H), andb_false_r. apply IH; auto using in_cons.
  - rewrite Hfree. apply IH; auto using in_cons. right. split; [|easy].
    apply (unoccupied_after sv [m]); [easy | simpl; now rewrite Hm].
Qed.

Lemma service_reaches t S S' : moves_ok T k S -> (forall m, In m S -> when m = t) ->
  possible T k t S' = true ->
  arrival r <= t -> visits S (leaf r) = true -> forall sv t0, length sv = k ->
  occupied sv (leaf r) = false ->
  service_time r sv t0 (S ++ S') = Some t.
Proof.
  intros Hok Ht HS' Harrived. induction S as [|m S IH]; intros Hvisits sv t0 Hk Hfree; [easy|].
  assert (Hrest : moves_ok T k S) by (intros x Hx; apply Hok; now right).
  cbn [app service_time]. cbv zeta. rewrite Hfree, (Ht m (in_eq _ _)). cbn [andb].
  destruct (occupied (after_move sv m) (leaf r)) eqn:E.
  - rewrite (served_here _ t t); auto using possible_app, in_cons. f_equal.
    unfold Qmax, GenericMinMax.gmax. destruct (Qcompare_spec t (arrival r)); easy || lra.
  - apply IH; auto using in_cons; [|now rewrite after_move_length].
    apply orb_true_iff in Hvisits as [Hat|]; [|easy]. apply not_true_iff_false in E. destruct E.
    apply occupied_true. exists (who m). destruct (Hok m (in_eq _ _)) as [Hwho _].
    rewrite after_move_length, place_after_move, Nat.eqb_refl by lia. split; [lia | easy].
Qed.

End OnHST.
