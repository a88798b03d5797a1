(** * Tactics for rationals, and facts about sums, least elements and sorting *)

From Coq Require Export Lia Lqa Permutation Sorted Qpower.
From OSD Require Export Algorithm.Lists.

Lemma le_true x y : (x <=? y) = true <-> x <= y.
Proof. apply Qle_bool_iff. Qed.
Lemma le_false x y : (x <=? y) = false <-> y < x.
Proof. rewrite <- not_true_iff_false, le_true. lra. Qed.
Lemma lt_true x y : (x <? y) = true <-> x < y.
Proof. rewrite negb_true_iff. apply le_false. Qed.
Lemma eq_true x y : (x =? y) = true <-> x == y.
Proof. apply Qeq_bool_iff. Qed.

Lemma le_cases x y : BoolSpec (x <= y) (y < x) (x <=? y).
Proof. destruct (x <=? y) eqn:E; constructor; [apply le_true | apply le_false]; exact E. Qed.
Lemma eq_cases x y : BoolSpec (x == y) (x < y \/ y < x) (x =? y).
Proof. destruct (x =? y) eqn:E; constructor; [apply eq_true, E | apply Qeq_bool_neq in E; lra]. Qed.

Lemma abs_cases x : 0 <= x /\ Qabs x == x \/ x <= 0 /\ Qabs x == - x.
Proof. apply Qabs_case; intros; lra. Qed.

(** Splits on each comparison in the goal. *)
Ltac compare_all :=
  repeat (match goal with
          | |- context [?x <=? ?y] => destruct (le_cases x y)
          | |- context [?x =? ?y] => destruct (eq_cases x y)
          end; cbn [negb andb orb]).

(** Linear arithmetic with [Qmin], [Qmax] and [Qabs]. *)
Ltac linear :=
  let name spec t := (pose proof spec; let m := fresh "m" in set (m := t) in *; clearbody m) in
  repeat match goal with
         | |- context [Qmax ?x ?y] => name (Q.max_spec_le x y) (Qmax x y)
         | |- context [Qmin ?x ?y] => name (Q.min_spec_le x y) (Qmin x y)
         | |- context [Qabs ?x] => name (abs_cases x) (Qabs x)
         | _ : context [Qmax ?x ?y] |- _ => name (Q.max_spec_le x y) (Qmax x y)
         | _ : context [Qmin ?x ?y] |- _ => name (Q.min_spec_le x y) (Qmin x y)
         | _ : context [Qabs ?x] |- _ => name (abs_cases x) (Qabs x)
         end; lra.

Global Arguments Qred : simpl never.
Global Arguments Qabs : simpl never.
Global Arguments Qpower : simpl never.

(** ** Sums *)

Definition only_if (b : bool) (x : Q) : Q := if b then x else 0.
Definition of_nat (n : nat) : Q := inject_Z (Z.of_nat n).

Lemma of_nat_S n : of_nat (S n) == of_nat n + 1.
Proof. unfold of_nat. rewrite Nat2Z.inj_succ. unfold Z.succ. now rewrite inject_Z_plus. Qed.
Lemma of_nat_le n m : (n <= m)%nat -> of_nat n <= of_nat m.
Proof. intros H. unfold of_nat. rewrite <- Zle_Qle. lia. Qed.
Lemma of_nat_nonneg n : 0 <= of_nat n.
Proof. apply (of_nat_le 0). lia. Qed.

Section Sums.
Context {A : Type}.
Implicit Types (f g : A -> Q) (l : list A).

Lemma sum_le f g l : (forall x, In x l -> f x <= g x) -> sum f l <= sum g l.
Proof.
  induction l as [|x l IH]; simpl; intros H; [lra|]. apply Qplus_le_compat; auto.
Qed.
Lemma sum_eq f g l : (forall x, In x l -> f x == g x) -> sum f l == sum g l.
Proof. intros H. apply Qle_antisym; apply sum_le; intros x Hx; specialize (H x Hx); lra. Qed.
Lemma sum_const c l : sum (fun _ => c) l == of_nat (length l) * c.
Proof.
  induction l as [|x l IH]; cbn [sum length]; [change (of_nat 0) with 0 | rewrite of_nat_S]; lra.
Qed.
Lemma sum_zero f l : (forall x, In x l -> f x == 0) -> sum f l == 0.
Proof. intros H. rewrite (sum_eq _ _ _ H), sum_const. lra. Qed.
Lemma sum_nonneg f l : (forall x, In x l -> 0 <= f x) -> 0 <= sum f l.
Proof. intros H. apply sum_le in H. rewrite sum_const in H. lra. Qed.
Lemma sum_app f l l' : sum f (l ++ l') == sum f l + sum f l'.
Proof. induction l; simpl; lra. Qed.
Lemma sum_plus f g l : sum (fun x => f x + g x) l == sum f l + sum g l.
Proof. induction l; simpl; lra. Qed.
Lemma sum_minus f g l : sum (fun x => f x - g x) l == sum f l - sum g l.
Proof. induction l; simpl; lra. Qed.
Lemma sum_scale c f l : sum (fun x => c * f x) l == c * sum f l.
Proof. induction l; simpl; lra. Qed.
Lemma sum_filter f p l : sum f (filter p l) == sum (fun x => only_if (p x) (f x)) l.
Proof. induction l as [|x l IH]; simpl; [|destruct (p x); simpl]; lra. Qed.
Lemma sum_split f p l : sum f l == sum f (filter p l) + sum f (filter (fun x => negb (p x)) l).
Proof. induction l as [|x l IH]; simpl; [|destruct (p x); simpl]; lra. Qed.
Lemma sum_permutation f l l' : Permutation l l' -> sum f l == sum f l'.
Proof. induction 1; simpl; lra. Qed.

Lemma sum_filter_le f p l : (forall x, In x l -> 0 <= f x) -> sum f (filter p l) <= sum f l.
Proof. intros H. rewrite sum_filter. apply sum_le. intros x Hx%H. destruct (p x); simpl; lra. Qed.

Lemma sum_member f l x : (forall y, In y l -> 0 <= f y) -> In x l -> f x <= sum f l.
Proof.
  intros H (l1 & l2 & ->)%in_split. rewrite sum_app. simpl.
  assert (0 <= sum f l1) by (apply sum_nonneg; auto using in_or_app).
  assert (0 <= sum f l2) by (apply sum_nonneg; auto using in_or_app, in_cons). lra.
Qed.

Lemma sum_positive f l : 0 < sum f l -> exists x, In x l /\ 0 < f x.
Proof.
  induction l as [|x l IH]; simpl; intros H; [lra|].
  destruct (Qlt_le_dec 0 (f x)); [eauto|]. destruct IH as (y & ? & ?); [lra | eauto].
Qed.

Lemma sum_single f l x :
  NoDup l -> In x l -> (forall y, In y l -> y <> x -> f y == 0) -> sum f l == f x.
Proof.
  intros Hl (l1 & l2 & ->)%in_split H. apply NoDup_remove_2 in Hl.
  rewrite <- (sum_permutation _ _ _ (Permutation_middle _ _ _)). simpl. rewrite sum_zero; [lra|].
  intros y Hy. apply H; [rewrite in_app_iff in *; simpl; tauto | congruence].
Qed.

Lemma sum_incl f l l' :
  NoDup l -> incl l l' -> (forall x, In x l' -> 0 <= f x) -> sum f l <= sum f l'.
Proof.
  intros Hl. revert l'. induction Hl as [|x l Hx Hl IH]; intros l' Hin Hf; [now apply sum_nonneg|].
  destruct (in_split x l') as (l1 & l2 & ->); [apply Hin; now left|].
  rewrite <- (sum_permutation _ _ _ (Permutation_middle _ _ _)). simpl. apply Qplus_le_r, IH.
  - intros y Hy. specialize (Hin y (or_intror Hy)). rewrite in_app_iff in *.
    destruct Hin as [|[<-|]]; tauto.
  - intros y Hy. apply Hf. rewrite in_app_iff in *. simpl. tauto.
Qed.

End Sums.

Lemma sum_map {A B} f (g : A -> B) l : sum f (map g l) = sum (fun x => f (g x)) l.
Proof. induction l; simpl; congruence. Qed.
Lemma sum_flat_map {A B} f (g : A -> list B) l :
  sum f (flat_map g l) == sum (fun x => sum f (g x)) l.
Proof. induction l; simpl; rewrite ?sum_app; lra. Qed.
Lemma sum_swap {A B} (f : A -> B -> Q) l l' :
  sum (fun x => sum (f x) l') l == sum (fun y => sum (fun x => f x y) l) l'.
Proof. induction l; simpl; [now rewrite sum_zero | rewrite sum_plus; now apply Qplus_inj_l]. Qed.

(** ** Lists *)

Lemma flat_map_ext_in {A B} (f g : A -> list B) l :
  (forall x, In x l -> f x = g x) -> flat_map f l = flat_map g l.
Proof. intros H. rewrite !flat_map_concat_map. f_equal. now apply map_ext_in. Qed.

Lemma sum_ext_in {A} (f g : A -> Q) l : (forall x, In x l -> f x = g x) -> sum f l = sum g l.
Proof. induction l; simpl; intros; f_equal; auto. Qed.

Lemma existsb_false {A} (p : A -> bool) l : existsb p l = false <-> forall x, In x l -> p x = false.
Proof.
  rewrite <- not_true_iff_false, existsb_exists. split.
  - intros H x Hx. apply not_true_iff_false. eauto.
  - intros H (x & Hx%H & ?). congruence.
Qed.

Lemma filter_none {A} (p : A -> bool) l : (forall x, In x l -> p x = false) -> filter p l = [].
Proof. induction l as [|x l IH]; simpl; intros H; [|rewrite H]; auto. Qed.

Lemma filter_shorter {A} (p : A -> bool) l : (length (filter p l) <= length l)%nat.
Proof. induction l as [|x l IH]; simpl; [|destruct (p x); simpl]; lia. Qed.

Lemma in_listed {A} (x : A) o : In x (listed o) <-> o = Some x.
Proof. destruct o; simpl; intuition congruence. Qed.

Lemma look_up_tabulate {A B} eq_dec (f : A -> B) l x : look_up eq_dec f (tabulate f l) x = f x.
Proof. induction l as [|y l IH]; simpl; [|destruct (eq_dec x y)]; subst; auto. Qed.

Lemma least_in {A} le (x : A) l : In (least le x l) (x :: l).
Proof.
  revert x. induction l as [|y l IH]; intros x; cbn [least]; [now left|].
  specialize (IH (if le x y then x else y)). destruct (le x y); simpl in *; tauto.
Qed.

Lemma least_le {A} le (R : A -> A -> Prop) :
  (forall x y, if le x y : bool then R x y else R y x) -> (forall x y z, R x y -> R y z -> R x z) ->
  forall l x y, In y (x :: l) -> R (least le x l) y.
Proof.
  intros Htotal Htrans. induction l as [|z l IH]; intros x y Hy; cbn [least].
  - destruct Hy as [<-|[]]. specialize (Htotal x x). now destruct (le x x).
  - specialize (Htotal x z). destruct (le x z), Hy as [<-|[<-|Hy]]; eauto using in_eq, in_cons.
Qed.

Lemma minimum_le x l y : In y (x :: l) -> minimum x l <= y.
Proof. apply (least_le Qle_bool Qle); intros; compare_all; lra. Qed.

Section Sorting.
Context {A : Type} (key : A -> Q).

Definition sorted_by : list A -> Prop := StronglySorted (fun x y => key x <= key y).

Lemma insert_permutation x l : Permutation (insert_by key x l) (x :: l).
Proof. induction l as [|y l IH]; simpl; compare_all; auto. rewrite IH. constructor. Qed.

Lemma sort_permutation l : Permutation (sort_by key l) l.
Proof. induction l; simpl; rewrite ?insert_permutation; auto. Qed.

Lemma sorted_cons x l : sorted_by (x :: l) <-> sorted_by l /\ forall y, In y l -> key x <= key y.
Proof.
  rewrite <- Forall_forall. split; [apply StronglySorted_inv | intros []; now constructor].
Qed.

Lemma sort_sorted l : sorted_by (sort_by key l).
Proof.
  induction l as [|x l Hl]; simpl; [constructor|].
  induction (sort_by key l) as [|y m IH]; simpl; [repeat constructor|].
  pose proof Hl as [Hm Hy]%sorted_cons. compare_all; apply sorted_cons; split; auto.
  - intros z [<-|Hz%Hy]; lra.
  - intros z [<-|Hz]%(Permutation_in _ (insert_permutation _ _)); [lra | auto].
Qed.

Lemma sort_filter t l :
  let early := filter (fun x => key x <=? t) in early (sort_by key l) = sort_by key (early l).
Proof.
  assert (Hinsert : forall x m, filter (fun x => key x <=? t) (insert_by key x m) =
                    if key x <=? t then filter (fun x => key x <=? t) (insert_by key x m)
                    else filter (fun x => key x <=? t) m).
  { intros x m. destruct (le_cases (key x) t); [easy|].
    induction m as [|y m IH]; simpl; repeat (compare_all; simpl); try lra; congruence. }
  simpl. induction l as [|x l IH]; simpl; [easy|].
  rewrite Hinsert. destruct (le_cases (key x) t); [simpl; rewrite <- IH | easy]. clear IH Hinsert.
  pose proof (sort_sorted l) as Hm. induction (sort_by key l) as [|y m IH]; simpl.
  - compare_all; [easy | lra].
  - apply sorted_cons in Hm as [Hm Hy]. specialize (IH Hm).
    repeat (compare_all; simpl); try lra; try congruence.
    rewrite filter_none; [easy|]. intros z Hz%Hy. apply le_false. lra.
Qed.

End Sorting.

(** ** Powers of two *)

Lemma power_positive z : 0 < 2 ^ z.
Proof. now apply Qpower_0_lt. Qed.
Lemma power_next z : 2 ^ (z + 1) == 2 * 2 ^ z.
Proof. rewrite Qpower_plus by easy. change (2 ^ 1) with 2. lra. Qed.
Lemma power_le a b : (a <= b)%Z -> 2 ^ a <= 2 ^ b.
Proof. intros H. now apply Qpower_le_compat_l. Qed.
Lemma power_lt a b : 2 ^ a < 2 ^ b -> (a < b)%Z.
Proof. intros H. destruct (Z_lt_le_dec a b) as [|Hle%power_le]; [easy | lra]. Qed.
Lemma power_gap a b : 2 ^ a < 2 ^ b -> 2 * 2 ^ a <= 2 ^ b.
Proof. intros H%power_lt. rewrite <- power_next. apply power_le. lia. Qed.
