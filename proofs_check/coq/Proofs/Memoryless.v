(** * Bookkeeping for counters without history

    When a time begins, no major edge overflows. So the penalty of the requests at the stops of
    any walk is at most the length of that walk. The phases of one time are such a walk. *)

From OSD Require Export Proofs.History.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variable k : nat.
Hypothesis Hk : (0 < k)%nat.

Notation poured_by μ := (fun r => value (poured (flood T) r) μ).

Let Hflood : 0 <= flood T := Qlt_le_weak _ _ flood_positive.

Lemma supplied_eq s μ v : supplied T Memoryless s μ v = sum (poured_by μ) (pending_at s v).
Proof. apply (plus_all_value (fun r => poured (flood T) r)). Qed.

Definition affordable (s : state) (debt t : Q) : Prop :=
  (forall r, In r (pending s) -> poured_by (start_of t) r < flood T) /\
  forall S, moves_ok T k S -> debt + sum (poured_by (start_of t)) (served_by S s)
  <= travel T (servers s) S.

Definition keeps_afresh (s : state) (G : moment -> vertex -> Q) (debt : Q) : Prop :=
  G = supplied T Memoryless s /\ affordable s debt (time (now s)).

Lemma pending_poured s r μ : sound T k s -> In r (pending s) -> 0 <= poured_by μ r.
Proof. intros Hs Hr. apply poured_nonneg; [eapply request_penalty, Hs, Hr | easy]. Qed.

Lemma supplied_explains s : sound T k s -> explains T Memoryless k s (supplied T Memoryless s).
Proof.
  intros Hs. split; [intros μ v; rewrite supplied_eq.. | intros; now apply (saturation _ k)].
  - apply sum_nonneg. intros r [Hr _]%in_pending_at. now apply (pending_poured s).
  - intros H. rewrite sum_zero; [easy|]. now intros r [?%H ?]%in_pending_at.
Qed.

Lemma affordable_later s debt μ :
  sound T k s -> affordable s debt (time (now s)) -> waits T Memoryless k s μ ->
  affordable s debt (time μ).
Proof.
  intros Hs [Hsmall Hdebt] Hwaits. pose proof (supplied_explains s Hs) as HG.
  pose proof (theta_nonneg μ) as Hθ.
  destruct (Qlt_le_dec (time (now s)) (time μ)) as [Hlater|Hsame].
  - assert (Hcalm : forall i, (i < k)%nat ->
      calm T (place (servers s) i) (supplied T Memoryless s (start_of (time μ)))).
    { intros i. apply waiting_is_calm; eauto using explains_unoccupied;
        [apply (waits_less _ _ _ _ μ); [| |easy]|]; moments. }
    split.
    + intros r Hr. destruct (request_parts r (pending_valid k s Hs r Hr)) as [Hv _].
      refine (Qle_lt_trans _ _ _ _
        (supply_lt_flood _ (proj2 (servers_placed k s Hs) O Hk) _ _ (Hcalm O Hk)
        (supply_nonneg _ _ _ _ HG _) Hv)).
      rewrite supplied_eq. apply (sum_member (poured_by _)); [|now apply in_pending_at].
      intros x [Hx _]%in_pending_at. now apply (pending_poured s).
    + intros S HS.
      pose proof (supply_le_travel k _ _ S (servers_placed k s Hs) HS Hcalm
        (supply_nonneg _ _ _ _ HG _)) as H.
      rewrite (sum_eq _
        (fun v => only_if (visits S v) (sum (poured_by (start_of (time μ))) (pending_at s v)))) in H
        by (intros; now rewrite supplied_eq).
      unfold pending_at in H. rewrite sum_by_leaf in H by apply Hs.
      specialize (Hdebt [] ltac:(easy)). unfold served_by in *.
      rewrite filter_none in Hdebt by easy. cbn [sum travel] in Hdebt.
      change (reaches_leaf S) with (fun r => visits S (leaf r)). lra.
  - assert (Hle : forall r, In r (pending s) ->
      poured_by (start_of (time μ)) r <= poured_by (start_of (time (now s))) r).
    { intros r Hr. apply poured_regular; [eapply request_penalty, Hs, Hr | easy | moments]. }
    split; [intros r Hr; eapply Qle_lt_trans; [apply Hle | apply Hsmall]; easy|].
    intros S HS%Hdebt. refine (Qle_trans _ _ _ _ HS). apply Qplus_le_r, sum_le.
    intros r [Hr _]%filter_In. now apply Hle.
Qed.

Theorem memoryless_bookkeeping : bookkeeping T Memoryless k keeps_afresh.
Proof.
  split.
  - intros s G debt Hs [-> _]. now apply supplied_explains.
  - intros I _. eexists. repeat split; [easy|]. intros S _.
    pose proof (travel_nonneg (T := T) S (starting I)). simpl. lra.
  - intros s G debt r Hs [-> H] Hr%request_penalty Hwaits.
    apply (affordable_later _ _ _ Hs H) in Hwaits as [Hsmall Hdebt].
    pose proof (poured_early r Hr _ Hflood _ (moment_refl _)) as Hzero. cbn [time start_of] in *.
    eexists. split;
      [split; [easy|]|exists (flood T); split; [easy|]; intros μ v _; rewrite !supplied_eq];
      unfold affordable, served_by, pending_at in *;
      cbn [after_arrival pending servers now time start_of];
      destruct (occupied (servers s) (leaf r)); cbn [negb andb only_if]; try easy; try lra.
    + split; [intros x [|[<-|[]]]%in_app_or; [auto | rewrite Hzero; apply flood_positive]|].
      intros S HS%Hdebt. rewrite filter_app, sum_app. cbn [filter].
      destruct (reaches_leaf S r); cbn [sum]; lra.
    + rewrite filter_app, sum_app. cbn [filter]. destruct (same (leaf r) v); cbn [sum only_if]; lra.
  - intros s G debt μ S Hs [-> H] Hwaits HS _.
    destruct (affordable_later _ _ _ Hs H Hwaits) as [Hsmall Hdebt].
    assert (Hpays : forall r, In r (served_by S s) -> is_finite (pays r (Some (time μ))) = true /\
                                amount (pays r (Some (time μ))) == poured_by (start_of (time μ)) r).
    { intros r [Hr _]%filter_In.
      apply pays_on_time; auto; [eapply request_penalty, Hs, Hr | easy |].
      apply (pending_arrived k s Hs) in Hr. destruct Hwaits as [Hnow _]. clear - Hr Hnow. moments. }
    split; [intros r Hr; now apply Hpays|]. eexists. split; [split; [easy|split]|].
    + intros r [Hr _]%filter_In. now apply Hsmall.
    + intros S' HS'. specialize (Hdebt _ (moves_ok_app k S S' HS HS')). rewrite travel_app in Hdebt.
      unfold pay_all. rewrite (sum_eq _ _ _ (fun r Hr => proj2 (Hpays r Hr))).
      cbn [after_phase servers now].
      enough (sum (poured_by (start_of (time μ))) (served_by (S ++ S') s) ==
              sum (poured_by (start_of (time μ))) (served_by S s) +
              sum (poured_by (start_of (time μ))) (served_by S' (after_phase T Memoryless s μ S)))
              by (cbv beta in *; lra).
      unfold served_by. cbn [after_phase pending]. rewrite !sum_filter, <- sum_plus. apply sum_eq.
      intros r _. unfold reaches_leaf. rewrite existsb_app.
      destruct (existsb _ S), (existsb _ S'); cbn [orb negb only_if]; lra.
    + intros ν v _. rewrite !supplied_eq. unfold pending_at.
      rewrite !(sum_filter _ (fun r => same (leaf r) v)). apply sum_filter_le. intros r Hr.
      destruct (same _ v); [now apply (pending_poured s) | easy].
  - intros s G debt Hs [-> H] Hwaits.
    destruct (horizon (T := T) (fun _ => flood T) (pending s) (time (now s))) as (t & Ht & Hlimit);
      [split; [now apply Hs | easy]|].
    destruct (affordable_later _ _ (start_of t) Hs H) as [Hsmall Hdebt]; [apply Hwaits; now left|].
    cbn [time start_of] in *.
    assert (Hpays : forall r, In r (pending s) -> is_finite (pays r None) = true /\
      amount (pays r None) == poured_by (start_of t) r).
    { intros r Hr. specialize (Hlimit r Hr). specialize (Hsmall r Hr).
      destruct (pays r None); cbn [stands_for amount] in *; split; easy || lra. }
    split; [intros r Hr; now apply Hpays|]. intros S HS%Hdebt. unfold pay_all.
    rewrite (sum_eq _ (poured_by (start_of t))); [easy|]. intros r [Hr _]%filter_In.
    now apply Hpays.
Qed.

End OnHST.
