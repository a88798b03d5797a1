(** * The schedule is feasible, and its delay is at most its service (Lemmas 8 and 17) *)

From OSD Require Export Proofs.History Proofs.Service.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (k : nat) (keeps : state -> (moment -> vertex -> Q) -> Q -> Prop)
  (choose : policy).
Hypotheses (Hk : (0 < k)%nat) (Hlegal : forall s, legal (choose s))
  (Hbooks : bookkeeping T how k keeps).
Notation history := (history T how k keeps choose).

Lemma history_possible s G debt future ps : history s G debt future ps ->
  possible T k (time (now s)) (flat_map moves ps) = true.
Proof.
  induction 1 as [|s G G' debt r later ps
    (_ & _ & _ & Hfuture) _ _ _ IH|s G G' debt μ future ps Hgood E S _ _ _ IH]; [easy | |].
  - revert IH. apply possible_earlier. destruct (Hfuture r (in_eq _ _)) as [_ H]. simpl. clear - H.
    moments.
  - destruct (good_starts_phase _ _ _ Hbooks _ _ _ _ _ Hgood E) as (Hs & HG & Hend).
    apply (possible_earlier _ _ (time μ));
      [pose proof (phase_now how k s μ Hs Hend) as H; clear - H; moments|].
    apply possible_app; eauto using phase_moves_ok, phase_moves_time.
Qed.

(** The penalty of a request, if it is served or if [S] would go to it. *)
Definition counted (S : schedule) (r : request) (served : option Q) : Q :=
  only_if (is_finite served || reaches_leaf S r) (amount (pays r served)).

Theorem history_delay s G debt future ps : history s G debt future ps ->
  forall t0, t0 <= time (now s) ->
  let A := flat_map moves ps in
  let fate r := service_time r (servers s) t0 A in
  (forall r, In r (pending s ++ future) -> is_finite (pays r (fate r)) = true) /\
  forall S, moves_ok T k S ->
    debt + sum (fun r => counted S r (fate r)) (pending s ++ future)
    <= travel T (servers s) (A ++ S).
Proof.
  induction 1 as [s G debt (Hs & Hkeeps & Hfuture) E|s G G' debt r later ps
    (Hs & _ & _ & Hfuture) _ _ Hrest IH
                 |s G G' debt μ future ps Hgood E P Hfinite _ Hrest IH]; intros t0 Ht0;
                 cbv zeta in *.
  - pose proof (next_event_spec how k s [] Hs Hfuture) as H. rewrite E in H.
    destruct (keeps_at_end _ _ _ Hbooks s G debt Hs Hkeeps (proj2 H)) as [Hfinite Hle].
    rewrite app_nil_r. split.
    + intros r Hr. rewrite never_served; eauto using pending_unoccupied.
    + intros S HS%Hle. unfold pay_all, served_by in HS. rewrite sum_filter in HS.
      refine (Qle_trans _ _ _ _ HS). apply Qplus_le_r, sum_le. intros r Hr.
      rewrite never_served; eauto using pending_unoccupied, Qle_refl.
  - destruct (Hfuture r (in_eq _ _)) as [Hr%request_penalty Hnow].
    assert (Ht : t0 <= arrival r) by (clear - Hnow Ht0; moments).
    destruct (IH t0 Ht) as [Hfinite Hle]. cbn [after_arrival pending servers] in Hfinite, Hle.
    destruct (occupied (servers s) (leaf r)) eqn:Hhere; [|now rewrite <- app_assoc in *].
    (* It is served on arrival, and pays nothing. *)
    pose proof (served_here k r _ t0 _ _ Hhere (history_possible _ _ _ _ _ Hrest) (Qle_refl _))
      as Hfate.
    pose proof (poured_early r Hr 1 ltac:(easy) _ (moment_refl _)) as Hzero.
    destruct (pays_on_time r Hr 1 ltac:(easy) (arrival r) (Qmax t0 (arrival r))) as [Hpays Hamount];
      [linear | lra | lra |]. split.
    + intros x [|[<-|]]%in_app_or; [|now rewrite Hfate|]; auto using in_or_app.
    + intros S HS%Hle. rewrite sum_app in *. cbn [sum]. rewrite Hfate. unfold counted at 2.
      cbn [is_finite orb only_if]. lra.
  - destruct (good_starts_phase _ _ _ Hbooks _ _ _ _ _ Hgood E) as (Hs & HG & Hend).
    destruct (serve_spec _ _ _ _ _ _ _ _ Hgood E) as (_ & [Hnow _] & Hlater).
    destruct (IH (time μ) (Qle_refl _)) as [Hfinite' Hle].
    cbn [after_phase pending servers flat_map] in *. fold P.
    assert (Htime : forall m, In m P -> when m = time μ) by eauto using phase_moves_time.
    assert (Hsome : P <> []).
    { destruct (phase_serves_a_request how k choose Hlegal s G μ Hs HG Hend) as (r & _ & H).
      fold P in H. now intros Enil; rewrite Enil in H. }
    assert (Hserved : forall r, In r (served_by P s) ->
      service_time r (servers s) t0 (P ++ flat_map moves ps) = Some (time μ)).
    { intros r [Hr Hreached]%filter_In. pose proof (history_possible _ _ _ _ _ Hrest) as Hpossible.
      apply (service_reaches (T := T) k); eauto using pending_unoccupied;
        [eapply phase_moves_ok; eassumption | | apply Hs].
      apply (pending_arrived k s Hs) in Hr. clear - Hr Hnow. moments. }
    assert (Hleft :
      forall r, In r (filter (fun r => negb (reaches_leaf P r)) (pending s) ++ future) ->
              service_time r (servers s) t0 (P ++ flat_map moves ps)
              = service_time r (after_moves (servers s) P) (time μ) (flat_map moves ps)).
    { intros r [[Hr H%negb_true_iff]%filter_In|]%in_app_or; apply service_skips;
        eauto using pending_unoccupied. }
    clearbody P. split.
    + intros r Hr.
      assert (In r (served_by P s) \/
        In r (filter (fun r => negb (reaches_leaf P r)) (pending s) ++ future)) as [H|H].
      { unfold served_by. rewrite in_app_iff in *. rewrite !filter_In.
        destruct (reaches_leaf P r); tauto. }
      * rewrite Hserved; auto.
      * rewrite Hleft; auto.
    + intros S HS%Hle.
      rewrite <- app_assoc, travel_app, sum_app, (sum_split _ (reaches_leaf P)), <- Qplus_assoc,
        <- sum_app.
      rewrite (sum_eq _ (fun r => amount (pays r (Some (time μ)))))
        by (intros r Hr; now rewrite Hserved).
      rewrite (sum_eq _
        (fun r => counted S r
        (service_time r (after_moves (servers s) P) (time μ) (flat_map moves ps))) (_ ++ _))
        by (intros r Hr; now rewrite Hleft).
      unfold pay_all, served_by in HS. lra.
Qed.

End OnHST.
