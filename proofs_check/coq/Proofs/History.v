(** * A whole run, with what is true at each step

    The readings keep their counters in different ways. [bookkeeping] is what the rest of the proof
    asks of a way to keep them; Memoryless.v and Resets.v provide it. *)

From OSD Require Export Proofs.Phases.

Definition served_by (S : schedule) (s : state) : list request :=
  filter (reaches_leaf S) (pending s).
Definition pay_all (served : option Q) : list request -> Q := sum (fun r => amount (pays r served)).
Definition all_finite (served : option Q) (l : list request) : Prop :=
  forall r, In r l -> is_finite (pays r served) = true.

(** An arrival adds no more to the supply than what the request pours. *)
Definition supply_after_arrival (s : state) (r : request) (G G' : moment -> vertex -> Q) : Prop :=
  exists flood, 0 <= flood /\ forall μ v, start_of (arrival r) ≼ μ ->
    G' μ v <= G μ v + only_if (negb (occupied (servers s) (leaf r)) && same (leaf r) v)
    (value (poured flood r) μ).

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (k : nat).

Lemma sum_by_leaf (g : request -> Q) (b : vertex -> bool) l :
  (forall r, In r l -> is_request T r = true) ->
  sum (fun v => only_if (b v) (sum g (filter (fun r => same (leaf r) v) l))) (vertices T)
  == sum g (filter (fun r => b (leaf r)) l).
Proof.
  intros Hl. rewrite
    (sum_eq _ (fun v => sum (fun r => only_if (same (leaf r) v) (only_if (b v) (g r))) l)).
  - rewrite sum_swap, sum_filter. apply sum_eq. intros r [Hr _]%Hl%request_parts.
    rewrite (sum_single _ _ (leaf r)), same_refl; auto using vertices_distinct; [easy|].
    intros v _ Hne. now rewrite same_false by congruence.
  - intros v _. destruct (b v); [apply sum_filter|]. symmetry. apply sum_zero. intros r _.
    now destruct (same _ v).
Qed.

Lemma sum_all_leaves (g : request -> Q) l : (forall r, In r l -> is_request T r = true) ->
  sum (fun v => sum g (filter (fun r => same (leaf r) v) l)) (vertices T) == sum g l.
Proof. intros Hl. rewrite (sum_by_leaf g (fun _ => true) l Hl). apply sum_filter. Qed.

(** A time so late that each request has poured its limit, or a flood. *)
Lemma horizon (flood : request -> Q) l t0 :
  (forall r, In r l -> is_request T r = true /\ 0 <= flood r) ->
  exists t, t0 < t /\ forall r, In r l ->
  stands_for (flood r) (value (poured (flood r) r) (start_of t)) (pays r None).
Proof.
  revert t0. induction l as [|r l IH]; intros t0 Hl; [exists (t0 + 1); split; [lra | easy]|].
  destruct (Hl r (in_eq _ _)) as [Hr%request_penalty Hflood].
  edestruct (poured_is_limit r Hr (flood r)) as [t1 H1]; auto.
  destruct (IH (Qmax t0 t1)) as (t & Ht & H); auto using in_cons. exists t. split; [linear|].
  intros x [<-|]; [apply H1; linear | auto].
Qed.

(** [keeps s G debt]: [G] explains the counters of [s], and [debt] is the delay penalty of the
    requests served so far, less the distance moved. *)
Variable keeps : state -> (moment -> vertex -> Q) -> Q -> Prop.

Record bookkeeping : Prop := {
  keeps_explains : forall s G debt, sound T k s -> keeps s G debt -> explains T how k s G;
  keeps_at_start : forall I, sound T k (initial I) -> exists G, keeps (initial I) G 0;
  keeps_at_arrival : forall s G debt r, sound T k s -> keeps s G debt ->
    is_request T r = true -> waits T how k s (start_of (arrival r)) ->
    exists G', keeps (after_arrival s r) G' debt /\ supply_after_arrival s r G G';
  keeps_at_phase : forall s G debt μ S, sound T k s -> keeps s G debt ->
    waits T how k s μ -> moves_ok T k S -> sound T k (after_phase T how s μ S) ->
    all_finite (Some (time μ)) (served_by S s) /\
    exists G', keeps (after_phase T how s μ S) G'
    (debt + pay_all (Some (time μ)) (served_by S s) - travel T (servers s) S) /\
               forall ν v, μ ≼ ν -> G' ν v <= G ν v;
  (** What is never served has a bounded penalty, which is at most the way to it. *)
  keeps_at_end : forall s G debt, sound T k s -> keeps s G debt ->
    (forall μ, now s ≼ μ -> waits T how k s μ) ->
    all_finite None (pending s) /\
    forall S, moves_ok T k S -> debt + pay_all None (served_by S s) <= travel T (servers s) S
}.

Variable choose : policy.

Definition good (s : state) G (debt : Q) (future : list request) : Prop :=
  sound T k s /\ keeps s G debt /\ upcoming T s future.

Inductive history : state -> (moment -> vertex -> Q) -> Q -> list request -> list phase -> Prop :=
| finishes s G debt :
    good s G debt [] -> next_event T how s [] = Finish -> history s G debt [] []
| arrives s G G' debt r later ps :
    good s G debt (r :: later) -> next_event T how s (r :: later) = Arrival r later ->
    supply_after_arrival s r G G' -> history (after_arrival s r) G' debt later ps ->
    history s G debt (r :: later) ps
| serves s G G' debt μ future ps :
    good s G debt future -> next_event T how s future = Serve μ ->
    let S := moves (phase_at T how choose s μ) in
    all_finite (Some (time μ)) (served_by S s) -> (forall ν v, μ ≼ ν -> G' ν v <= G ν v) ->
    history (after_phase T how s μ S) G'
            (debt + pay_all (Some (time μ)) (served_by S s) - travel T (servers s) S) future ps ->
    history s G debt future (phase_at T how choose s μ :: ps).

Lemma history_good s G debt future ps : history s G debt future ps -> good s G debt future.
Proof. now destruct 1. Qed.

Lemma serve_spec s G debt future μ : good s G debt future -> next_event T how s future = Serve μ ->
  end_of_waiting T how s = Some μ /\ waits T how k s μ /\ forall r, In r future ->
  time μ < arrival r.
Proof.
  intros (Hs & _ & Hfuture) E. pose proof (next_event_spec how k s future Hs Hfuture) as H.
  now rewrite E in H.
Qed.

Hypotheses (Hk : (0 < k)%nat) (Hlegal : forall s, legal (choose s)) (Hbooks : bookkeeping).

(** What is known of a phase. *)
Definition starts_phase (s : state) G (μ : moment) : Prop :=
  sound T k s /\ explains T how k s G /\ end_of_waiting T how s = Some μ.

Lemma good_starts_phase s G debt future μ :
  good s G debt future -> next_event T how s future = Serve μ -> starts_phase s G μ.
Proof.
  intros H E. destruct (serve_spec _ _ _ _ _ H E) as [? _], H as (Hs & Hkeeps & _).
  split; [easy|]. split; [exact (keeps_explains Hbooks s G debt Hs Hkeeps) | easy].
Qed.

Lemma history_phases s G debt future ps p : history s G debt future ps -> In p ps ->
  p = phase_at T how choose (state_before p) (began p) /\
  exists G', starts_phase (state_before p) G' (began p).
Proof.
  induction 1; [easy | easy |]. intros [<-|]; [|auto]. split; [easy|]. exists G.
  eapply good_starts_phase; eauto.
Qed.

Theorem loop_runs steps : forall s G debt future, good s G debt future ->
  (2 * length future + length (pending s) <= steps)%nat ->
  history s G debt future (loop T how choose steps s future).
Proof.
  induction steps as [steps IH] using lt_wf_ind. intros s G debt future Hgood Hsteps.
  pose proof Hgood as (Hs & Hkeeps & Hfuture).
  pose proof (next_event_spec how k s future Hs Hfuture) as Hnext.
  pose proof (keeps_explains Hbooks s G debt Hs Hkeeps) as HG. destruct Hfuture as [Hsorted Hvalid].
  destruct (next_event T how s future) as [r later|μ|] eqn:E.
  - destruct Hnext as [-> Hwaits], steps as [|steps]; [simpl in Hsteps; lia|]. cbn [loop].
    rewrite E.
    destruct (Hvalid r (in_eq _ _)) as [Hr Hnow], (keeps_at_arrival Hbooks s G debt r)
      as (G' & Hkeeps' & Hgrows); auto.
    apply sorted_cons in Hsorted as [Hsorted Hfirst]. apply (arrives s G G'), IH; auto.
    + split; [now apply sound_after_arrival|]. repeat split; auto; [apply Hvalid; now right|].
      apply Hfirst in H. clear - H. simpl now. moments.
    + simpl in *. destruct (occupied _ _); rewrite ?app_length; simpl; lia.
  - destruct Hnext as (Hend & Hwaits & Hlater). set (S := moves (phase_at T how choose s μ)).
    assert (Hs' : sound T k (after_phase T how s μ S)) by eauto using sound_after_phase.
    assert (Hfewer : (length (pending (after_phase T how s μ S)) < length (pending s))%nat).
    { destruct (phase_serves_a_request how k choose Hlegal s G μ Hs HG Hend) as (r & Hr & Hserved).
      fold S in Hserved. cbn [pending after_phase]. clearbody S. clear - Hr Hserved.
      apply in_split in Hr as (l & l' & ->).
      rewrite filter_app, !app_length. cbn [filter]. rewrite Hserved.
      apply Nat.add_le_lt_mono, le_n_S, filter_shorter. apply filter_shorter. }
    destruct steps as [|steps]; [lia|]. cbn [loop]. rewrite E. cbv zeta.
    destruct (keeps_at_phase Hbooks s G debt μ S) as (Hfinite & G' & Hkeeps' & Hless); auto;
      [eauto using phase_moves_ok|].
    apply (serves s G G'), IH; auto; [|fold S; lia]. split; [easy|].
    repeat split; auto; [now apply Hvalid|]. left. now apply Hlater.
  - destruct Hnext as [-> _], steps; cbn [loop]; rewrite ?E; now constructor.
Qed.

End OnHST.

Arguments bookkeeping T : clear implicits.
Arguments starts_phase T : clear implicits.
Arguments good T : clear implicits.
Arguments history T : clear implicits.
