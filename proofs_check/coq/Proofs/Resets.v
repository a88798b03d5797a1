(** * Bookkeeping for the paper's counters, with one server

    [ρ] is what each leaf still has on the counters, as of the last phase. All that the pending
    requests had poured by then is in [ρ] or was wiped, and each reset is paid by a move. *)

From OSD Require Export Proofs.History Proofs.Discounts.

Lemma length_of_tabulate (g : vertex -> Q) l v : In v l -> length_of (tabulate g l) v = g v.
Proof.
  induction l as [|u l IH]; simpl; [easy|]. destruct (same_cases u v); intuition congruence.
Qed.

Definition on_time (r : request) (μ : moment) : Prop :=
  is_overdue (penalty_of r) (time μ - arrival r) = false.

(** Until a deadline has poured a whole flood since [μ], it does not matter how high its jump is. *)
Lemma flood_unspent r flood μ ν : is_penalty (penalty_of r) = true -> 0 < flood -> μ ≼ ν ->
  on_time r μ ->
  value (poured (flood + theta μ) r) ν - value (poured (flood + theta μ) r) μ < flood ->
  on_time r ν /\ forall other, value (poured other r) ν <= value (poured (flood + theta μ) r) ν /\
                              (theta ν <= other ->
                              value (poured other r) ν == value (poured (flood + theta μ) r) ν).
Proof.
  intros Hr Hflood Hle. destruct (penalty_parts r Hr) as [Hpoints _].
  pose proof (grows _ (poured_after_regular r Hr _ 0 0 0 Hpoints (Qle_refl 0)) μ ν Hle) as Hbase.
  pose proof (theta_nonneg μ). pose proof (theta_nonneg ν). unfold on_time, is_overdue, poured.
  cbn [value plus].
  destruct (deadline (penalty_of r)); cbn [value jump constant]; compare_all; intros Hon Hless;
    try easy;
    (split; [easy || (exfalso; moments) | intros other; moments]).
Qed.

Lemma pays_when_on_time r flood μ : is_penalty (penalty_of r) = true -> 0 <= flood ->
  arrival r <= time μ -> on_time r μ ->
  is_finite (pays r (Some (time μ))) = true /\
  amount (pays r (Some (time μ))) <= value (poured flood r) μ.
Proof.
  intros Hr Hflood Harrived Hon. pose proof (poured_is_penalty r Hr flood Hflood _ Harrived) as H.
  unfold pays, penalty_at in *. rewrite (Hon : _ = false) in *. split; [easy|].
  cbn [stands_for amount] in *. rewrite <- H. apply poured_regular; auto.
  pose proof (theta_nonneg μ). moments.
Qed.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variable how : reading.
Hypothesis Hhow : how <> Memoryless.

Definition total (s : state) (μ : moment) (r : request) : Q :=
  value (poured (flood T + theta (since s)) r) μ.
Definition fresh (s : state) (μ : moment) (v : vertex) : Q :=
  sum (fun r => Qmax 0 (total s μ r - total s (since s) r)) (pending_at s v).
Notation here s := (place (servers s) 0).

Record residue (s : state) (ρ : vertex -> Q) (debt : Q) : Prop := {
  since_le_now : since s ≼ now s;
  residue_bounds : forall v, 0 <= ρ v <= sum (total s (since s)) (pending_at s v);
  stock_is_counter : forall v, In v (vertices T) -> length_of (stock s) v == counter T (here s) ρ v;
  calm_now : calm T (here s) (fun v => ρ v + fresh s (now s) v);
  all_on_time : forall r, In r (pending s) -> on_time r (since s);
  wiped_is_paid : debt + sum (total s (since s)) (pending s) <= sum ρ (vertices T)
}.

Definition capped (s : state) (ρ : vertex -> Q) (μ : moment) (v : vertex) : Q :=
  Qmin (flood T) (ρ v + fresh s μ v).
Definition keeps_with_resets (s : state) G (debt : Q) : Prop := exists ρ, G = capped s ρ /\
  residue s ρ debt.

Lemma height_nonneg s : 0 <= flood T + theta (since s).
Proof. pose proof flood_positive. pose proof (theta_nonneg (since s)). lra. Qed.

Lemma fresh_nonneg s μ v : 0 <= fresh s μ v.
Proof. apply sum_nonneg. intros. apply Q.le_max_l. Qed.

Lemma fresh_member s μ r : In r (pending s) -> total s μ r - total s (since s) r
  <= fresh s μ (leaf r).
Proof.
  intros Hr. eapply Qle_trans; [apply (Q.le_max_r 0)|].
  apply (sum_member (fun r => Qmax 0 (total s μ r - total s (since s) r)));
    [intros; apply Q.le_max_l | now apply in_pending_at].
Qed.

Lemma supplied_with_stock s μ v : supplied T how s μ v == length_of (stock s) v + fresh s μ v.
Proof.
  unfold supplied, supply. destruct how; [| |easy]; cbn [value plus]; now rewrite plus_all_value.
Qed.

Section OneState.
Variables (s : state) (ρ : vertex -> Q) (debt : Q).
Hypotheses (Hs : sound T 1 s) (Hρ : residue s ρ debt).
Notation both μ := (fun v => ρ v + fresh s μ v).

Lemma here_on_tree : on_tree T (here s).
Proof. apply Hs. lia. Qed.

Lemma pending_penalty r : In r (pending s) -> is_penalty (penalty_of r) = true.
Proof. intros Hr. eapply request_penalty, Hs, Hr. Qed.

Lemma total_grows r μ ν : In r (pending s) -> μ ≼ ν -> total s μ r <= total s ν r.
Proof. intros Hr. apply poured_regular; auto using pending_penalty, height_nonneg. Qed.

Lemma both_nonneg μ v : 0 <= both μ v.
Proof. pose proof (residue_bounds _ _ _ Hρ v). pose proof (fresh_nonneg s μ v). simpl. lra. Qed.

Lemma fresh_eq μ v : since s ≼ μ ->
  fresh s μ v == sum (total s μ) (pending_at s v) - sum (total s (since s)) (pending_at s v).
Proof.
  intros H. rewrite <- sum_minus. apply sum_eq. intros r [Hr _]%in_pending_at.
  pose proof (total_grows r _ _ Hr H). linear.
Qed.

Lemma nothing_pending μ v : (forall r, In r (pending s) -> leaf r <> v) -> both μ v <= 0.
Proof.
  intros H. pose proof (residue_bounds _ _ _ Hρ v) as Hv. unfold fresh.
  rewrite sum_zero in *; [lra | ..]; now intros r [?%H ?]%in_pending_at.
Qed.

Lemma same_counters μ v : In v (vertices T) ->
  flow_to T (here s) (both μ) v == flow_to T (here s) (supplied T how s μ) v + spill_to T
  (here s) ρ v /\
  counter T (here s) ρ v <= flow_to T (here s) (supplied T how s μ) v.
Proof.
  intros Hv. unfold flow_to at 2 3. rewrite (flow_ext _ _ _ (supplied_with_stock s μ)).
  apply pour_on_counters; auto using here_on_tree, fresh_nonneg. apply Hρ.
Qed.

Lemma capped_explains : explains T how 1 s (capped s ρ).
Proof.
  pose proof flood_positive as Hflood. split.
  - intros μ v. pose proof (both_nonneg μ v). unfold capped. cbv beta in *. linear.
  - intros μ v H%(nothing_pending μ). unfold capped. cbv beta in *. linear.
  - intros i x μ ->%Nat.lt_1_r Hx E Hμ. rewrite (saturation how 1) by easy.
    transitivity (len x <= flow T (both μ) x).
    + rewrite !(flow_by_entry (here s)), E by easy.
      destruct (same_counters μ (far_end x) (proj1 Hx)). unfold spill_to, counter in *. linear.
    + pose proof (flood_is_enough (both μ) x (both_nonneg μ)) as Henough.
      pose proof (budget_le_flood _ x here_on_tree Hx E). destruct Hx as (_ & ?%budget_bounds & _).
      assert (flow T (capped s ρ μ) x <= flow T (both μ) x)
        by (apply flow_mono; intros; apply Q.le_min_r).
      unfold capped in *. cbv beta in *. lra.
Qed.

Lemma calm_later μ : waits T how 1 s μ -> calm T (here s) (both μ).
Proof.
  intros Hwaits. pose proof here_on_tree as Hp.
  destruct (not_after_cases μ (now s)) as [Hsame|Hlater].
  - generalize (calm_now _ _ _ Hρ). apply calm_mono. intros v. apply Qplus_le_r, sum_le.
    intros r [Hr _]%in_pending_at. pose proof (total_grows r _ _ Hr Hsame). linear.
  - assert (Hcalm : calm T (here s) (supplied T how s μ)).
    { apply (waiting_is_calm how 1); auto. intros v Hv. rewrite supplied_with_stock.
      assert (Hnone : both μ v <= 0)
        by (apply nothing_pending; intros r Hr%(pending_unoccupied 1 s Hs) <-; congruence).
      apply occupied_true in Hv as (i & Hi & Hat). rewrite (proj1 (servers_placed 1 s Hs)) in Hi.
      apply Nat.lt_1_r in Hi as ->.
      assert (Hv : In v (vertices T)) by (apply is_at_true in Hat as [<- _]; apply Hp).
      rewrite (stock_is_counter _ _ _ Hρ v Hv). pose proof (entry_le_distance _ Hp v Hv) as Hentry.
      rewrite is_at_distance in Hentry by easy. pose proof (residue_bounds _ _ _ Hρ v).
      unfold counter. cbv beta in *. linear. }
    assert (Hold : calm T (here s) ρ).
    { generalize (calm_now _ _ _ Hρ). apply calm_mono. intros v.
      pose proof (fresh_nonneg s (now s) v). lra. }
    intros v Hv Hmajor. specialize (Hcalm v Hv Hmajor). specialize (Hold v Hv Hmajor).
    destruct (same_counters μ v Hv) as [-> _]. unfold spill_to. linear.
Qed.

Lemma unspent μ r : In r (pending s) -> since s ≼ μ -> both μ (leaf r) < flood T ->
  on_time r μ /\ forall other, value (poured other r) μ <= total s μ r /\
  (theta μ <= other -> value (poured other r) μ == total s μ r).
Proof.
  intros Hr Hμ Hsmall.
  apply flood_unspent; auto using pending_penalty, flood_positive; [now apply Hρ|].
  pose proof (fresh_member s μ r Hr) as H. pose proof (residue_bounds _ _ _ Hρ (leaf r)).
  unfold total in H. cbv beta in *. lra.
Qed.

Lemma waits_since μ : waits T how 1 s μ -> since s ≼ μ.
Proof. intros [H _]. exact (moment_trans _ _ _ (since_le_now _ _ _ Hρ) H). Qed.

Lemma waits_small μ r : waits T how 1 s μ -> In r (pending s) -> both μ (leaf r) < flood T.
Proof.
  intros Hwaits [Hv _]%(pending_valid 1 s Hs)%request_parts.
  exact (supply_lt_flood _ here_on_tree (both μ) _ (calm_later μ Hwaits) (both_nonneg μ) Hv).
Qed.

Lemma both_bounds μ : since s ≼ μ ->
  (forall v, both μ v <= sum (total s μ) (pending_at s v)) /\ debt + sum (total s μ) (pending s)
  <= sum (both μ) (vertices T).
Proof.
  intros Hμ. split.
  - intros v. cbv beta. rewrite fresh_eq by easy. pose proof (residue_bounds _ _ _ Hρ v). lra.
  - rewrite sum_plus, (sum_eq _ _ _ (fun v _ => fresh_eq μ v Hμ)), sum_minus. unfold pending_at.
    rewrite !sum_all_leaves by apply Hs. pose proof (wiped_is_paid _ _ _ Hρ). lra.
Qed.

Lemma resets_at_arrival r : is_request T r = true -> waits T how 1 s (start_of (arrival r)) ->
  residue (after_arrival s r) ρ debt /\
  supply_after_arrival s r (capped s ρ) (capped (after_arrival s r) ρ).
Proof.
  intros Hr%request_penalty Hwaits. pose proof (waits_since _ Hwaits) as Hsince.
  set (s' := after_arrival s r). pose proof (poured_early r Hr _ (height_nonneg s)) as Hearly.
  fold (total s) in Hearly. set (new := negb (occupied (servers s) (leaf r))).
  assert (Hsum : forall g v, sum g (pending_at s' v) == sum g (pending_at s v) + only_if
    (new && same (leaf r) v) (g r)).
  { intros g v. unfold pending_at, new. cbn [s' after_arrival pending].
    destruct (occupied _ _); [simpl; lra|]. rewrite filter_app, sum_app. cbn [filter].
    destruct (same _ v); simpl; lra. }
  assert (Hfresh : forall μ v, fresh s' μ v == fresh s μ v + only_if (new && same (leaf r) v)
    (total s μ r)).
  { intros μ v. unfold fresh. rewrite Hsum. apply Qplus_inj_l. destruct (_ && _); [|easy].
    cbn [only_if]. unfold total. cbn [s' since after_arrival]. rewrite (Hearly _ Hsince).
    pose proof (poured_nonneg r Hr _ (height_nonneg s) μ). linear. }
  split; [split; change (total s') with (total s); change (since s') with (since s)|].
  - exact Hsince.
  - intros v. rewrite Hsum. pose proof (residue_bounds _ _ _ Hρ v). specialize (Hearly _ Hsince).
    fold (total s (since s) r) in Hearly. destruct (_ && _); cbn [only_if]; lra.
  - apply Hρ.
  - generalize (calm_later _ Hwaits). apply calm_mono. intros v. rewrite Hfresh.
    cbn [s' after_arrival now]. specialize (Hearly _ (moment_refl _)). unfold total.
    destruct (_ && _); cbn [only_if]; lra.
  - intros x. cbn [s' after_arrival pending]. destruct (occupied _ _); [apply Hρ|].
    intros [|[<-|[]]]%in_app_or; [now apply Hρ|]. destruct (penalty_parts r Hr) as (_ & _ & Hd).
    unfold on_time, is_overdue. destruct (deadline _) as [d|]; [|easy]. specialize (Hd d eq_refl).
    apply negb_false_iff, le_true. clear - Hd Hsince. moments.
  - pose proof (wiped_is_paid _ _ _ Hρ). specialize (Hearly _ Hsince).
    fold (total s (since s) r) in Hearly. cbn [s' after_arrival pending].
    destruct (occupied _ _); rewrite ?sum_app; cbn [sum]; lra.
  - exists (flood T + theta (since s)). split; [apply height_nonneg|]. intros μ v _. unfold capped.
    rewrite Hfresh. fold new. pose proof (poured_nonneg r Hr _ (height_nonneg s) μ). unfold total.
    destruct (_ && _); cbn [only_if]; linear.
Qed.

Lemma alone_moves S : moves_ok T 1 S ->
  place (after_moves (servers s) S) 0 = last (map target S) (here s) /\
  travel T (servers s) S == walk T (here s) (map target S).
Proof.
  intros HS. destruct (servers_placed 1 s Hs) as [Hone _]. assert (E : stops_of 0 S = map target S).
  { unfold stops_of. induction S as [|m S IH]; [easy|]. cbn [filter].
    destruct (HS m (in_eq _ _)) as [->%Nat.lt_1_r _]. simpl. f_equal. apply IH. intros x Hx.
    apply HS. now right. }
  rewrite place_after_moves, (travel_by_server 1 S HS _ Hone) by lia. cbn [seq sum]. rewrite E.
  split; [easy | lra].
Qed.

Section OnePhase.
Variables (μ : moment) (S : schedule).
Notation s' := (after_phase T how s μ S).
Hypotheses (Hwaits : waits T how 1 s μ) (HS : moves_ok T 1 S) (Hs' : sound T 1 s').
Notation ρ' := (discounted T (here s) (map target S) (both μ)).

Lemma same_total r : In r (pending s) -> on_time r μ /\ total s' μ r == total s μ r.
Proof.
  intros Hr. destruct (unspent μ r Hr (waits_since μ Hwaits) (waits_small μ r Hwaits Hr))
    as [Hon H]. split; [easy|].
  apply H. pose proof flood_positive. simpl. lra.
Qed.

Lemma served_pay r : In r (served_by S s) ->
  is_finite (pays r (Some (time μ))) = true /\ amount (pays r (Some (time μ))) <= total s μ r.
Proof.
  intros [Hr _]%filter_In.
  apply pays_when_on_time; auto using pending_penalty, height_nonneg; [|now apply same_total].
  apply (pending_arrived 1 s Hs) in Hr. destruct Hwaits as [Hnow _]. clear - Hr Hnow. moments.
Qed.

Lemma left_at g v : sum g (pending_at s' v) == if visits S v then 0 else sum g (pending_at s v).
Proof.
  unfold pending_at. cbn [after_phase pending].
  destruct (visits S v) eqn:E; rewrite !sum_filter; [apply sum_zero | apply sum_eq];
    intros r _; change (reaches_leaf S r) with (visits S (leaf r));
    (destruct (same_cases (leaf r) v) as [->|]; [now rewrite E | now destruct (visits S (leaf r))]).
Qed.

Lemma discount_at v : 0 <= ρ' v <= if visits S v then 0 else both μ v.
Proof.
  assert (H : 0 <= ρ' v <= both μ v)
    by (apply (discounted_bounds (here s) (map target S) (both μ));
    auto using here_on_tree, both_nonneg, calm_later).
  destruct (visits S v) eqn:E; [|easy].
  unfold discounted. rewrite kept_on; [lra | now apply visited_on_walk].
Qed.

Lemma residue_after_phase :
  residue s' ρ' (debt + pay_all (Some (time μ)) (served_by S s) - travel T (servers s) S).
Proof.
  destruct (alone_moves S HS) as [Hend Htravel], (both_bounds μ (waits_since μ Hwaits))
    as [Hupper Hdebt].
  destruct (reset_is_discount (here s) (map target S) (both μ)) as (Hcounters & Hcalm & Hwiped);
    auto using here_on_tree, both_nonneg, calm_later.
  { intros q (m & <- & Hm)%in_map_iff. now apply HS. }
  { now apply Hs. }
  { rewrite <- Hend. now apply Hs'. }
  split; change (since s') with μ; change (here s') with (place (after_moves (servers s) S) 0);
    rewrite ?Hend.
  - apply moment_refl.
  - intros v. rewrite left_at. pose proof (discount_at v) as H. destruct (visits S v); [easy|].
    specialize (Hupper v). rewrite (sum_eq _ (total s μ)); [cbv beta in *; lra|].
    intros r [Hr _]%in_pending_at. now apply same_total.
  - intros v Hv. rewrite Hcounters by easy. cbn [after_phase stock].
    replace (reset T how s μ S)
      with (tabulate (fun v => if passes T (here s) S v then 0
      else Qred (weight T how s (edge_to T (here s) v) μ)) (vertices T))
      by now destruct how.
    rewrite length_of_tabulate by easy.
    replace (passes T (here s) S v) with (on_walk T (here s) (map target S) v)
      by (clear; unfold on_walk, passes; induction S; simpl; congruence).
    destruct (on_walk _ _ _ v); [easy|]. unfold weight.
    rewrite Qred_correct, inflow_value, len_edge_to. destruct (same_counters μ v Hv).
    unfold counter, spill_to, flow_to in *. linear.
  - revert Hcalm. apply calm_mono. intros v. unfold fresh at 2. rewrite sum_zero; [lra|].
    intros r _. simpl. linear.
  - intros r [Hr _]%filter_In. now apply same_total.
  - rewrite (sum_eq _ (total s μ) (pending s'))
      by (intros r [Hr _]%filter_In; now apply same_total).
    rewrite (sum_split _ (reaches_leaf S) (pending s)) in Hdebt. cbn [after_phase pending].
    pose proof (sum_le _ _ _ (fun r Hr => proj2 (served_pay r Hr))) as Hpay.
    unfold pay_all, served_by in *. cbv beta in *.
    change (fun r => total s μ r) with (total s μ) in Hpay. lra.
Qed.

Lemma supply_after_phase ν v : μ ≼ ν -> capped s' ρ' ν v <= capped s ρ ν v.
Proof.
  intros Hν. pose proof (waits_since μ Hwaits) as Hμ.
  pose proof (moment_trans _ _ _ Hμ Hν) as Hsince. unfold capped.
  destruct (Qlt_le_dec (both ν v) (flood T)) as [Hsmall|]; [|cbv beta in *; linear].
  enough (ρ' v + fresh s' ν v <= both ν v) by (cbv beta in *; linear). unfold fresh at 2.
  rewrite left_at. pose proof (discount_at v) as H. pose proof (both_nonneg ν v).
  destruct (visits S v); [cbv beta in *; lra|].
  enough (sum (fun r => Qmax 0 (total s' ν r - total s' (since s') r)) (pending_at s v)
    <= fresh s ν v - fresh s μ v) by (cbv beta in *; lra).
  unfold fresh. rewrite <- sum_minus. apply sum_le. intros r [Hr <-]%in_pending_at.
  destruct (same_total r Hr) as [_ E].
  assert (Hle : total s' ν r <= total s ν r) by now apply unspent.
  pose proof (total_grows r _ _ Hr Hμ) as H1. pose proof (total_grows r _ _ Hr Hν) as H2.
  change (since s') with μ. clear - E Hle H1 H2. linear.
Qed.

End OnePhase.

Lemma resets_at_end : (forall μ, now s ≼ μ -> waits T how 1 s μ) ->
  all_finite None (pending s) /\ forall S, moves_ok T 1 S -> debt + pay_all None (served_by S s)
  <= travel T (servers s) S.
Proof.
  intros Hforever. pose proof flood_positive as Hflood.
  assert (Hhigh : forall r, In r (pending s) -> 0 <= flood T + total s (since s) r).
  { intros r Hr. pose proof (poured_nonneg r (pending_penalty r Hr) _ (height_nonneg s) (since s)).
    unfold total. lra. }
  destruct (horizon (T := T) (fun r => flood T + total s (since s) r) (pending s) (time (now s)))
    as (t & Ht & Hlimit);
    [split; [now apply Hs | auto]|].
  specialize (Hforever (start_of t) (or_introl Ht)). set (μ := start_of t) in *.
  pose proof (waits_since μ Hforever) as Hμ.
  assert (Hpays : forall r, In r (pending s) -> is_finite (pays r None) = true /\
    amount (pays r None) == total s μ r).
  { intros r Hr. specialize (Hlimit r Hr). pose proof (waits_small μ r Hforever Hr) as Hsmall.
    destruct (unspent μ r Hr Hμ Hsmall) as [_ H]. pose proof (proj2 (H _) (Hhigh r Hr)) as E.
    clear H. pose proof (fresh_member s μ r Hr). pose proof (residue_bounds _ _ _ Hρ (leaf r)).
    destruct (pays r None); cbn [stands_for amount] in *; split; easy || lra. }
  split; [intros r Hr; now apply Hpays|]. intros S HS.
  destruct (both_bounds μ Hμ) as [Hupper Hdebt]. unfold pay_all.
  rewrite (sum_eq _ (total s μ)) by (intros r [Hr _]%filter_In; now apply Hpays).
  refine (Qle_trans _ _ _ _
    (supply_le_travel 1 _ (both μ) S (servers_placed 1 s Hs) HS _ (both_nonneg μ)));
    [|intros i ->%Nat.lt_1_r; now apply calm_later].
  change (served_by S s) with (filter (fun r => visits S (leaf r)) (pending s)).
  rewrite <- (sum_by_leaf (T := T)) by apply Hs.
  rewrite <- (sum_all_leaves (T := T)) in Hdebt by apply Hs.
  enough (sum (fun v => only_if (visits S v) (sum (total s μ) (pending_at s v)) + both μ v)
    (vertices T)
          <= sum (fun v => only_if (visits S v) (both μ v) + sum (total s μ) (pending_at s v))
          (vertices T)) as H
    by (cbv beta in *; rewrite sum_plus, (sum_plus (fun v => only_if _ _)) in H;
    unfold pending_at in H; lra).
  apply sum_le. intros v _. specialize (Hupper v). cbv beta in *.
  destruct (visits S v); cbn [only_if]; lra.
Qed.

End OneState.

Theorem resets_bookkeeping : bookkeeping T how 1 keeps_with_resets.
Proof.
  split.
  - intros s G debt Hs (ρ & -> & Hρ). eapply capped_explains; eauto.
  - intros I Hs. pose proof (here_on_tree _ Hs) as Hp. eexists. exists (fun _ => 0). split; [easy|].
    split; cbn [initial pending stock length_of]; try easy.
    + apply moment_refl.
    + intros v _. unfold counter, flow_to. rewrite flow_of_nothing.
      pose proof (entry_nonneg _ Hp v). linear.
    + intros v _ _. unfold flow_to. rewrite (flow_ext _ (fun _ => 0)), flow_of_nothing by easy.
      now apply entry_nonneg.
    + rewrite !sum_zero by easy. lra.
  - intros s G debt r Hs (ρ & -> & Hρ) Hr Hwaits.
    destruct (resets_at_arrival s ρ debt Hs Hρ r Hr Hwaits). eexists. split; [exists ρ|]; eauto.
  - intros s G debt μ S Hs (ρ & -> & Hρ) Hwaits HS Hs'.
    split; [intros r Hr; now apply (served_pay s ρ debt Hs Hρ μ S)|]. eexists.
    split; [eexists; split; [reflexivity | eapply residue_after_phase; eassumption]|]. intros.
    eapply supply_after_phase; eassumption.
  - intros s G debt Hs (ρ & -> & Hρ). eapply resets_at_end; eauto.
Qed.

End OnHST.
