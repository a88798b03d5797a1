(** * The ledger of a whole run

    Each phase costs, with the change of potential, at most B times its key edges without OPT.
    Those are paid by credits and by OPT's delay, and OPT's moves pay for the potential and the
    credits. So the service is at most
    Φ at the start + (kκ + 2B) · OPT's service + B · OPT's delay. *)

From OSD Require Export Proofs.History Proofs.Opponent Proofs.LedgerOne Proofs.LedgerMany.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (k : nat) (choose : policy).
Hypotheses (Hk : (0 < k)%nat) (Hlegal : forall s, legal (choose s)).
Notation h := (of_nat (depth T)).

Definition phases_cost (κ B : Q) : Prop :=
  forall s G μ opt π, starts_phase T how k s G μ -> shuffle k π -> exists π', shuffle k π' /\
    let S := moves (phase_at T how choose s μ) in
    travel T (servers s) S + κ * potential T k (place (after_moves (servers s) S)) opt π'
    <= κ * potential T k (place (servers s)) opt π + B * unguarded T k opt
    (phase_keys T how k choose s μ).

Lemma phases_cost_one : how <> Paper -> k = 1%nat -> phases_cost (kappa_one h) (charge_one h).
Proof.
  intros Hhow Hone s G μ opt π (Hs & HG & Hend) Hπ. exists π. split; [easy|]. cbv zeta.
  rewrite (phase_moves how k choose s μ Hs).
  destruct (major_spec how k choose Hlegal s μ Hs Hend) as (Hproper & _ & Hnear).
  destruct (trigger_spec how k choose Hlegal s μ Hs Hend) as [[Hi _] _].
  replace (server _) with O in Hnear by lia.
  assert (Hclear : clear_of T (major (phase_at T how choose s μ)) (place (servers s) 0))
    by (eapply phase_is_clear; eauto).
  assert (Hsat : saturated_by (phase_table T how choose s μ) μ (major (phase_at T how choose s μ))
    = true) by (eapply major_saturated; eauto).
  assert (Hwhole : budget (major (phase_at T how choose s μ))
    == len (major (phase_at T how choose s μ))) by (eapply major_whole; eauto).
  pose proof (servers_placed k s Hs) as Hsv. unfold phase_keys. rewrite Hone in *.
  assert (E : forall p, potential T 1 p opt π == distance T (p O) ⟨opt (π O)⟩).
  { intros p. unfold potential, matching, pairs. cbn [seq sum]. rewrite distance_refl.
    change (of_nat 1) with 1. lra. }
  rewrite !E. destruct (shuffle_onto 1 π O Hπ Nat.lt_0_1) as (i & ->%Nat.lt_1_r & ->).
  now apply phase_with_one_server.
Qed.

Definition charge_many (h : Q) : Q := 6 * of_nat k * kappa_many h * (h + 1).

Lemma phases_cost_many : how = Memoryless -> (1 < k)%nat ->
  phases_cost (kappa_many h) (charge_many h).
Proof.
  intros Hhow Hmany s G μ opt π (Hs & HG & Hend) Hπ. cbv zeta.
  rewrite (phase_moves how k choose s μ Hs).
  destruct (major_spec how k choose Hlegal s μ Hs Hend) as (Hproper & _ & Hnear).
  destruct (trigger_spec how k choose Hlegal s μ Hs Hend) as [[Hi _] _].
  edestruct (phase_with_many_servers how (choose s) μ (phase_table T how choose s μ) k opt)
    as (π' & Hπ' & H);
    try eassumption; eauto using servers_placed, major_saturated;
    [congruence | intros j; eapply phase_is_clear; eauto |].
  exists π'. split; [easy|]. unfold charge_many, phase_keys. lra.
Qed.

(** What OPT pays for each request. *)
Variable owes : request -> Q.
Hypothesis Howes : forall r, 0 <= owes r.

Definition owed_at (l : list request) (v : vertex) : Q :=
  sum owes (filter (fun r => same (leaf r) v) l).
Definition late (G : moment -> vertex -> Q) (l : list request) (μ : moment) (v : vertex) : Q :=
  Qmax 0 (G μ v - owed_at l v).

Lemma owed_nonneg l v : 0 <= owed_at l v.
Proof. now apply sum_nonneg. Qed.

Lemma owed_split p l v :
  owed_at l v == owed_at (filter p l) v + owed_at (filter (fun r => negb (p r)) l) v.
Proof. unfold owed_at. rewrite !(sum_filter _ (fun r => same (leaf r) v)). apply sum_split. Qed.

Lemma owed_nothing l v : (forall r, In r l -> leaf r <> v) -> owed_at l v == 0.
Proof. intros H. apply sum_zero. now intros r [?%H ?%same_true]%filter_In. Qed.

Variable finest : Z.
Hypothesis Hfinest : forall c, In c (edges T) -> (finest <= exponent (length_of T c))%Z.
Notation covered_by o s G K :=
  (credits T finest (stale T (absent k o) (now s) (late G (pending s))) K).

Definition prices (o : opponent) (r : request) : Prop :=
  is_finite (pays r (fate o r)) = true /\ amount (pays r (fate o r)) <= owes r.

(** An arrival makes nothing stale: OPT cannot have served it without a visit. *)
Lemma credits_after_arrival o s r G G' K : in_step T k o -> is_request T r = true ->
  now s ≼ start_of (arrival r) ->
  prices o r -> supply_after_arrival s r G G' -> covered_by o s G K ->
  covered_by o (after_arrival s r) G' K.
Proof.
  intros Ho Hr%request_penalty Hnow [Hfinite Hprice] (flood & Hflood & Hgrows). apply credits_mono.
  intros e. apply stale_mono; [easy|]. intros μ u Hμ Habsent. specialize (Hgrows μ u Hμ).
  unfold late, owed_at. cbn [after_arrival pending].
  destruct (occupied _ _); cbn [negb andb] in Hgrows; [simpl in Hgrows; linear|].
  rewrite filter_app, sum_app. cbn [filter].
  destruct (same_cases (leaf r) u) as [E|]; [subst u|]; cbn [only_if sum] in *; [|linear].
  pose proof (absent_pays k o r μ flood Ho Hr Hflood Hfinite Habsent). linear.
Qed.

Lemma credits_after_phase o s G G' μ K : starts_phase T how k s G μ ->
  let p := phase_at T how choose s μ in let s' := after_phase T how s μ (moves p) in
  explains T how k s' G' -> (forall ν v, μ ≼ ν -> G' ν v <= G ν v) ->
  (finest <= exponent (len (major p)))%Z ->
  (forall m, In m (plan o) -> time μ < when m) -> covered_by o s G K ->
  ~ ~ exists K', covered_by o s' G' K' /\
        unguarded T k (stays o) (phase_keys T how k choose s μ) + total_length K'
        <= total_length K + sum owes (served_by (moves p) s).
Proof.
  intros (Hs & HG & Hend) p s' HG' Hless Hmajor Hplan HK. set (S := moves p) in *.
  assert (Hnone : forall ν u, (forall r, In r (pending s') -> leaf r <> u) ->
    late G' (pending s') ν u <= 0).
  { intros ν u H%(supply_pending _ _ _ _ HG' ν). pose proof (owed_nonneg (pending s') u).
    unfold late. linear. }
  pose proof (fun u => owed_split (reaches_leaf S) (pending s) u) as Hsplit.
  change (filter (fun r => negb _) _) with (pending s') in Hsplit. fold (served_by S s) in Hsplit.
  setoid_rewrite <- (sum_all_leaves owes (served_by S s));
    [|intros r [? _]%filter_In; eapply pending_valid; eauto].
  apply (phase_is_paid finest how (choose s) μ (phase_table T how choose s μ) (major p) (Hlegal s))
    with
    (supply := G) (late := late G (pending s)).
  - eapply major_spec; eassumption.
  - intros x ν. now apply (phase_saturation how k choose).
  - intros ν u Hν. specialize (Hless ν u Hν). pose proof (owed_nonneg (pending s') u).
    pose proof (supply_nonneg _ _ _ _ HG ν u). unfold late. linear.
  - apply absent_earlier.
  - intros u. apply (owed_nonneg (served_by S s)).
  - now apply (major_saturated how k).
  - intros x [->|[(-> & Hx & _) _]]%within_deeper; [easy | now apply Hfinest].
  - intros ν u Hν. destruct (visits S u) eqn:E.
    + eapply Qle_trans; [apply Hnone | apply Q.le_max_l]. intros r [_ H%negb_true_iff]%filter_In <-.
      now rewrite (H : visits _ _ = _) in E.
    + specialize (Hless ν u Hν). specialize (Hsplit u).
      rewrite (owed_nothing (served_by S s)) in Hsplit; [unfold late; linear|].
      intros r [_ H]%filter_In <-. now rewrite (H : visits _ _ = _) in E.
  - intros u Hu. split; [easy|]. intros m Hm%Hplan. lra.
  - intros e u He Hu ν Hν. assert (Hgone : forall r, In r (pending s') -> leaf r <> u).
    { intros r [Hr H%negb_true_iff]%filter_In <-. apply not_true_iff_false in H.
      eapply H, phase_serves; eauto. }
    split; [auto|]. specialize (Hsplit u). rewrite (owed_nothing _ _ Hgone) in Hsplit.
    fold (owed_at (served_by S s) u). unfold late. linear.
  - revert HK. apply credits_mono. intros e.
    apply stale_mono; [eapply phase_now; eauto | intros; apply Qle_refl].
Qed.

Variable keeps : state -> (moment -> vertex -> Q) -> Q -> Prop.
Hypothesis Hbooks : bookkeeping T how k keeps.

Theorem history_service κ B : 0 <= κ -> 0 <= B -> phases_cost κ B ->
  forall s G debt future ps, history T how k keeps choose s G debt future ps ->
  (forall p, In p ps -> (finest <= exponent (len (major p)))%Z) ->
  forall o π K, in_step T k o -> shuffle k π -> (forall r, In r future -> prices o r) ->
  covered_by o s G K ->
  travel T (servers s) (flat_map moves ps)
  <= κ * (potential T k (place (servers s)) (stays o) π + of_nat k * to_go T k o)
     + B * (total_length K + 2 * to_go T k o + sum owes (pending s) + sum owes future).
Proof.
  intros Hκ HB Hphase.
  induction 1 as [s G debt _ _|s G G' debt r later ps (_ & _ & _ & Hfuture) _ Hgrows _ IH
                 |s G G' debt μ future ps Hgood E S _ Hless Hrest IH];
                 intros Hfine o π K Ho Hπ Hprices HK.
  - pose proof (potential_nonneg (T := T) k (place (servers s)) (stays o) π).
    pose proof (to_go_nonneg (T := T) k o). pose proof (sum_nonneg len K (proj1 HK)).
    pose proof (sum_nonneg owes (pending s) (fun r _ => Howes r)). pose proof (of_nat_nonneg k).
    cbn [flat_map travel sum]. apply (Qplus_le_compat 0 _ 0); apply Qmult_le_0_compat; nra.
  - destruct (Hfuture r (in_eq _ _)) as [Hr Hnow].
    eapply Qle_trans; [apply (IH Hfine o π K); eauto using in_cons, in_eq, credits_after_arrival|].
    cbn [after_arrival servers pending sum]. apply Qplus_le_r. specialize (Howes r).
    destruct (occupied _ _); rewrite ?sum_app; cbn [sum]; nra.
  - pose proof (good_starts_phase _ _ _ Hbooks _ _ _ _ _ Hgood E) as Hstarts.
    destruct (serve_spec _ _ _ _ _ _ _ _ Hgood E)
      as (_ & _ & Hlater), (history_good _ _ _ _ _ _ _ _ _ Hrest) as (Hs' & Hkeeps' & _).
    destruct (advance k finest (time μ) (now s) (late G (pending s))
      (place (servers s)) π o Hπ Ho K HK)
      as (o' & K1 & Ho' & Hplan & Hfate & HK1 & Hcredits & Hpotential).
    destruct (Hphase s G μ (stays o') π Hstarts Hπ) as (π' & Hπ' & Hcost). cbv zeta in Hcost.
    fold S in Hcost. apply Qnot_lt_le. intros Hmore.
    apply (credits_after_phase o' s G G' μ K1 Hstarts
      (keeps_explains _ _ _ Hbooks _ _ _ Hs' Hkeeps') Hless (Hfine _ (in_eq _ _)) Hplan HK1).
    fold S. intros (K' & HK' & Hpaid).
    assert (Hprices' : forall r, In r future -> prices o' r)
      by (intros r Hr; unfold prices; rewrite Hfate by auto; now apply Hprices).
    specialize (IH (fun p Hp => Hfine p (in_cons _ _ _ Hp)) o' π' K' Ho' Hπ' Hprices' HK').
    cbn [after_phase servers pending flat_map] in IH, Hmore. fold S in Hmore.
    unfold served_by in Hpaid.
    rewrite travel_app, (sum_split owes (reaches_leaf S) (pending s)) in Hmore. clearbody S.
    clear - IH Hmore Hpaid Hcost Hcredits Hpotential Hκ HB.
    apply Qle_minus_iff in Hpaid, Hcredits, Hpotential.
    apply (Qmult_le_0_compat B _ HB) in Hpaid, Hcredits.
    apply (Qmult_le_0_compat κ _ Hκ) in Hpotential. lra.
Qed.

End OnHST.

Arguments phases_cost T : clear implicits.
