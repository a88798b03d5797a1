(** * The states of a run, and how a waiting phase ends *)

From OSD Require Export Proofs.Visits Proofs.Penalties.

Global Arguments inflow : simpl never.
Global Arguments poured : simpl never.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (k : nat).

Lemma request_parts r : is_request T r = true ->
  In (leaf r) (vertices T) /\ is_leaf T (leaf r) = true /\ 0 <= arrival r /\
  is_penalty (penalty_of r) = true.
Proof. unfold is_request. rewrite !andb_true_iff, has_vertex_true, le_true. tauto. Qed.

Lemma request_penalty r : is_request T r = true -> is_penalty (penalty_of r) = true.
Proof. now intros H%request_parts. Qed.

Record sound (s : state) : Prop := {
  servers_placed : placed T k (servers s);
  alone_at_vertex : k = 1%nat -> height (place (servers s) 0) == 0;
  now_started : origin ≼ now s;
  pending_valid : forall r, In r (pending s) -> is_request T r = true;
  pending_arrived : forall r, In r (pending s) -> arrival r <= time (now s);
  pending_unoccupied : forall r, In r (pending s) -> occupied (servers s) (leaf r) = false
}.

Definition upcoming (s : state) (future : list request) : Prop :=
  sorted_by arrival future /\ forall r, In r future -> is_request T r = true /\
  now s ≼ start_of (arrival r).

Lemma in_pending_at s r v : In r (pending_at s v) <-> In r (pending s) /\ leaf r = v.
Proof. unfold pending_at. now rewrite filter_In, same_true. Qed.

Lemma sound_after_arrival s r :
  sound s -> is_request T r = true -> now s ≼ start_of (arrival r) -> sound (after_arrival s r).
Proof.
  intros [? ? ? Hvalid Harrived Hfree] Hr Hnow.
  assert (Hin : forall x, In x (pending (after_arrival s r)) -> In x (pending s) \/ x = r /\
    occupied (servers s) (leaf r) = false).
  { intros x. simpl. destruct (occupied _ (leaf r)); [auto | intros [|[<-|[]]]%in_app_or; auto]. }
  split; auto; [eauto using moment_trans | | |]; intros x [Hx|[-> ?]]%Hin; simpl; auto; [|lra].
  apply Harrived in Hx. clear - Hx Hnow. moments.
Qed.

(** ** The counters are a flow *)

Definition supplied (s : state) (μ : moment) (v : vertex) : Q := value (supply T how s v) μ.

Lemma inflow_eq s e : inflow T how s e =
  plus (supply T how s (far_end e))
  (plus_all (map (fun x => overflow (len x) (inflow T how s x)) (child_edges T e))).
Proof.
  unfold inflow at 1. rewrite recurse_eq; [easy|]. intros g g' x H. do 2 f_equal. apply map_ext_in.
  intros y Hy. now rewrite H by now apply child_deeper.
Qed.

Lemma inflow_value s μ e : value (inflow T how s e) μ = flow T (supplied s μ) e.
Proof.
  induction e as [e IH] using (edge_ind (T := T)). rewrite inflow_eq, flow_eq. cbn [value plus].
  rewrite plus_all_value. f_equal. apply sum_ext_in. intros x Hx. cbn [value overflow].
  now rewrite IH.
Qed.

Lemma inflow_regular s e : sound s -> regular (inflow T how s e).
Proof.
  intros Hs. induction e as [e IH] using (edge_ind (T := T)). rewrite inflow_eq.
  apply plus_regular; [|auto using plus_all_regular, overflow_regular].
  assert (H : forall x r, 0 <= x -> In r (pending_at s (far_end e)) -> regular (poured x r)).
  { intros x r Hx [Hr _]%in_pending_at. now apply poured_regular; [apply request_penalty, Hs|]. }
  pose proof (flood_positive (T := T)). pose proof (theta_nonneg (since s)).
  unfold supply.
  destruct how; try (apply plus_regular; [apply constant_regular|]); apply plus_all_regular;
    intros r Hr; try apply overflow_regular; apply H; easy || lra.
Qed.

Theorem saturation s e μ : sound s -> now s ≼ μ ->
  has_come (saturates_at T how s e) μ = true <-> len e <= flow T (supplied s μ) e.
Proof.
  intros Hs Hμ. rewrite has_come_true, <- inflow_value. symmetry.
  apply reached_by; [now apply inflow_regular | eauto using moment_trans, now_started].
Qed.

(** ** The next event *)

Definition is_alarm (s : state) (i : nat) (e : edge) : Prop :=
  (i < k)%nat /\ In e (major_edges T (place (servers s) i)).

Lemma in_alarms s i e σ : sound s -> In (i, e, σ) (alarms T how s) <-> is_alarm s i e /\
  σ = saturates_at T how s e.
Proof.
  intros [[Hk _] _ _ _ _ _]. unfold alarms, is_alarm. rewrite in_flat_map.
  setoid_rewrite in_numbers. rewrite Hk. split.
  - now intros (j & Hj & (x & [= <- <- <-] & Hx)%in_map_iff).
  - intros [[Hi He] ->]. exists i. split; [easy|].
    now apply (in_map (fun e => (i, e, saturates_at T how s e))).
Qed.

(** From the present up to [μ], no major edge is saturated. *)
Definition waits (s : state) (μ : moment) : Prop :=
  now s ≼ μ /\ forall i e σ, is_alarm s i e -> saturates_at T how s e = Some σ -> μ ≼ now s \/
  μ ≼ σ.

Lemma waits_less s μ ν : now s ≼ μ -> μ ≼ ν -> waits s ν -> waits s μ.
Proof.
  intros H1 H2 [_ H]. split; [easy|]. intros i e σ Hi E.
  destruct (H i e σ Hi E); eauto using moment_trans.
Qed.

Lemma end_of_waiting_spec s : sound s ->
  match end_of_waiting T how s with
  | Some μ => waits s μ /\ exists i e, is_alarm s i e /\ has_come (saturates_at T how s e) μ = true
  | None => forall μ, now s ≼ μ -> waits s μ
  end.
Proof.
  intros Hs. unfold end_of_waiting. set (l := flat_map _ _).
  assert (Hl : forall σ, In σ l <-> exists i e, is_alarm s i e /\ saturates_at T how s e = Some σ).
  { intros σ. unfold l. rewrite in_flat_map. split.
    - intros ([[i e] x] & [? ->]%in_alarms & ?%in_listed); eauto.
    - intros (i & e & ? & ?). exists (i, e, Some σ). now rewrite in_alarms, in_listed. }
  pose proof (earliest_spec l) as H. destruct (earliest l) as [σ|]; cbn [option_map].
  - destruct H as [(i & e & Halarm & E)%Hl Hfirst], (latest_spec (now s) [σ]) as [Hin Hlast].
    split; [split|].
    + apply Hlast. now left.
    + intros j x σ' ? ?.
      destruct Hin as [<-|[<-|[]]]; [left; apply moment_refl | right; apply Hfirst, Hl; eauto].
    + exists i, e. split; [easy|]. apply has_come_true. exists σ. split; [easy|]. apply Hlast.
      right. now left.
  - intros μ Hμ. split; [easy|]. intros i e σ ? ?. rewrite H in Hl. destruct (proj2 (Hl σ)). eauto.
Qed.

Lemma next_event_spec s future : sound s -> upcoming s future ->
  match next_event T how s future with
  | Arrival r later => future = r :: later /\ waits s (start_of (arrival r))
  | Serve μ => end_of_waiting T how s = Some μ /\ waits s μ /\ forall r, In r future ->
  time μ < arrival r
  | Finish => future = [] /\ forall μ, now s ≼ μ -> waits s μ
  end.
Proof.
  intros Hs%end_of_waiting_spec [Hsorted Hfuture]. unfold next_event.
  destruct (end_of_waiting T how s) as [μ|], future as [|r later]; try easy.
  - compare_all.
    + split; [easy|].
      apply (waits_less s _ μ);
        [apply Hfuture; now left | pose proof (theta_nonneg μ); clear Hs; moments | easy].
    + repeat split; try apply Hs. apply sorted_cons in Hsorted as [_ Hfirst].
      intros x [<-|Hx%Hfirst]; lra.
  - split; [easy|]. apply Hs, Hfuture. now left.
Qed.

Lemma flow_at_own_place p (g : vertex -> Q) v : on_tree T p -> entry T p v == 0 ->
  flow_to T p g v == g v.
Proof.
  intros Hp H. unfold flow_to. rewrite flow_eq, sum_zero; [simpl; lra|].
  intros x (? & Hlt & _)%child_shorter. rewrite len_edge_to in Hlt. lra.
Qed.

(** There is no supply where a server stands. *)
Definition unoccupied (s : state) (g : vertex -> Q) : Prop :=
  forall v, occupied (servers s) v = true -> g v <= 0.

Lemma calm_at_own_place s g i v : sound s -> unoccupied s g -> (i < k)%nat -> In v (vertices T) ->
  entry T (place (servers s) i) v <= 0 -> flow_to T (place (servers s) i) g v
  <= entry T (place (servers s) i) v.
Proof.
  intros [[Hk Hsv] _ _ _ _ _] Hg Hi Hv H. pose proof (entry_nonneg _ (Hsv i Hi) v).
  rewrite flow_at_own_place by (auto; lra). enough (g v <= 0) by lra.
  apply Hg, occupied_true. exists i. split; [lia|]. apply entry_zero; auto. lra.
Qed.

(** A wait that takes any time at all ends before a major edge overflows. *)
Theorem waiting_is_calm s μ i : sound s -> waits s μ -> now s ≺ μ -> unoccupied s (supplied s μ) ->
  (i < k)%nat ->
  calm T (place (servers s) i) (supplied s μ).
Proof.
  intros Hs [_ Hwaits] Hlater Hfree Hi v Hv Hmajor.
  pose proof (proj2 (servers_placed s Hs) i Hi) as Hp.
  destruct (Qlt_le_dec 0 (entry T (place (servers s) i) v)) as [Hpos|];
    [|now apply calm_at_own_place].
  unfold flow_to. rewrite <- len_edge_to, <- inflow_value. set (e := edge_to _ _ v).
  assert (Hfirst : forall σ, saturates_at T how s e = Some σ -> μ ≼ σ).
  { intros σ E.
    destruct (Hwaits i e σ); auto;
      [split; [easy | apply in_major_edges; [|exists v]; easy] | moments]. }
  apply (not_above _ _ (now s)); auto using inflow_regular, now_started. apply Qnot_le_lt.
  rewrite inflow_value, <- saturation, has_come_true by auto using moment_refl.
  intros (σ & H%Hfirst & H'). moments.
Qed.

End OnHST.

Arguments sound T : clear implicits.
Arguments upcoming T : clear implicits.
Arguments supplied T : clear implicits.
Arguments is_alarm T : clear implicits.
Arguments waits T : clear implicits.
Global Opaque inflow.
